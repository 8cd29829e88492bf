//! Station tables, and the built-in arrays.

use gullstrand::eht::{Array, Station};

use crate::support::assert_near;

#[test]
fn station_tables_read_alike_however_they_were_saved() {
    let want = [Station::new("AA", [6.4e6, 0.0, 0.5], 90.0), Station::new("BB", [0.0, 6.4e6, 0.0], 600.0)];
    for form in [
        "BB 0 6.4e6 0 600\nAA 6.4e6 0 0.5 90",
        "#NAME X Y Z SEFDR SEFDL FR_PAR_ANGLE\nAA 6.4e6 0 0.5 90 90 1\nBB 0 6.4e6 0 600\n",
        "My array of 2025\r\n\r\nAA\t6400000\t0\t0,5\t90\r\nBB\t0\t6400000\t0\t600\r\n",
        "\u{feff}SEFD (Jy);Station;X (m);Y (m);Z (m);Note\n90;AA;6400000;0;0,5;high\n600;BB;0;6400000;0;\n",
        "Telescope,Y,X,Z,Dish,SEFD\nAA,0,6.4e6,0.5,12,90\nBB,6.4e6,0,0,50,600",
        "name,x [km],y [km],z (cm),sefd (kJy)\nAA,6400,0,50,0.09\nBB,0,6400,0,0.6",
        "name x (10^3 m) y (km) z (m) sefd (mJy)\nAA 6400 0 0.5 9e4\nBB 0 6400 0 6e5",
        "site,x_km,y/km,z in m,sefd_kJy\nAA,6400,0,0.5,0.09\nBB,0,6400,0,0.6",
        "name,x,y,z,sefd\n,km,km,m,kJy\nAA,6400,0,0.5,0.09\nBB,0,6400,0,0.6",
        "# name x y z sefd\n# km km m kJy\nAA 6400 0 0.5 0.09\nBB 0 6400 0 0.6",
        "#NAME X Y Z SEFD(kJy) DISH\nAA,6.4e6,0,0.5,0.09\nBB,0,6.4e6,0,0.6",
        "# %ECSV 1.0\n# ---\n# datatype:\n# - {name: name, datatype: string}\n# - {name: x, unit: km, datatype: float64}\n\
         # - {name: y, description: to the east,\n#   unit: km}\n# - {name: z}\n# - name: sefd\n#   unit: 'kJy'\n\
         # meta:\n# - {name: z, unit: km}\nname x y z sefd\nAA 6400 0 0.5 0.09\nBB 0 6400 0 0.6",
        "# x y z are geocentric, and this is prose\nAA 6.4e6 0 0.5 90\nBB 0 6.4e6 0 600",
    ] {
        assert_eq!(Array::parse("array.txt", form.into()).unwrap().stations(), want, "{form}");
    }
    for (form, words) in [
        ("AA 6.4e6 0 0 90", "two stations"),
        ("AA 6400 0 0 90\nBB 0 6400 0 90", "line 1: AA is 6.4000e3 m"),
        ("AA 6.4e6 0 0 90\naa 0 6.4e6 0 90", "line 2: two stations are called aa"),
        ("AA 6.4e6 0 0 90\nBB 0 6.4e6 0 0", "line 2: the SEFD of BB is 0"),
        ("AA 6.4e6 0 0\nBB 0 6.4e6 0 90\nCC 0 0 6.4e6 90", "line 1: `sefd` is empty"),
        ("Ant,East,North,Up,Dish\nAA,6.4e6,0,0,12\nBB,0,6.4e6,0,12", "line 1: the header `Ant,East"),
        ("name x y z dish\n\nAA 6.4e6 0 0 12\nBB 0 6.4e6 0 12", "line 1: the header"),
        ("# Array\n#NAME X Y Z DIAM TSYS\nAA 6.4e6 0 0 12\nBB 0 6.4e6 0 12", "line 2: the header"),
        ("# Ort PX PY PZ Spiegel Rauschen\nAA 6.4e6 0 0 12 90\nBB 0 6.4e6 0 12 600", "line 1: the header"),
        ("name,x,y,z,sefd (K)\nAA,6.4e6,0,0,12\nBB,0,6.4e6,0,12", "`sefd (K)` must be one of Jy"),
        ("name,x,y,z,sefd (MJy)\nAA,6.4e6,0,0,12\nBB,0,6.4e6,0,12", "`sefd (MJy)`"),
        ("name,x,y,z,sefd\n,m,m,m,furlong\nAA,6.4e6,0,0,12\nBB,0,6.4e6,0,12", "`sefd (furlong)`"),
        ("name,x,y,z,sefd (Jy)\n,m,m,m,kJy\nAA,6.4e6,0,0,12\nBB,0,6.4e6,0,12", "second unit"),
        ("name x y z sefd\n# m kJy\nAA 6.4e6 0 0 12\nBB 0 6.4e6 0 12", "one to a column"),
    ] {
        let message = Array::parse("array.txt", form.into()).unwrap_err().to_string();
        assert!(message.contains("array.txt") && message.contains(words), "{form}: {message}");
    }
}

#[test]
fn each_year_has_its_stations() {
    let sizes: Vec<usize> = Array::NAMES.iter().map(|name| Array::named(name).unwrap().stations().len()).collect();
    assert_eq!(sizes, [8, 9, 10, 11]);
    assert_eq!(Array::named("EHT2017").unwrap(), Array::eht_2017());
    let message = Array::named("eht2019").unwrap_err().to_string();
    assert!(message.contains("eht2019") && message.contains("eht2021, eht2022"), "{message}");

    // The newer sites are at Pituffik, on Kitt Peak and on the Plateau de Bure.
    let array = Array::named("eht2022").unwrap();
    for (name, latitude, longitude) in [("GL", 76.5, -68.7), ("KT", 32.0, -111.6), ("NN", 44.6, 5.9)] {
        let [x, y, z] = array.stations().iter().find(|station| station.name == name).unwrap().position;
        // A map's latitude is that of the normal to the ellipsoid, whose squared eccentricity is 0.00669.
        assert_near(z.atan2((1.0 - 0.00669) * x.hypot(y)).to_degrees(), latitude, 0.1, name);
        assert_near(y.atan2(x).to_degrees(), longitude, 0.1, name);
    }
}
