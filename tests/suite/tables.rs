//! Tables as people save them.

use gullstrand::Result;
use gullstrand::file::table::Table;
use gullstrand::sweep::Axis;

use crate::support::Sandbox;

fn points(bytes: impl Into<Vec<u8>>) -> Result<[Vec<f64>; 2]> {
    let table = Table::parse("points.csv", bytes.into(), &["alpha", "beta"])?;
    Ok([table.numbers("alpha")?, table.numbers("beta")?])
}

#[test]
fn every_form_gives_the_same_numbers() {
    let want = [vec![1.5, -3.0], vec![2.125, 40.0]];
    for form in [
        "alpha,beta\n1.5,2.125\n-3,4e1",
        "\u{feff}Alpha , BETA \r\n\r\n1.5, 2.125\r\n  \r\n−3, +40\r\n,\r\n",
        "alpha;beta\r1,5;2,125\r-3;40\r",
        "alpha\tbeta\n1,5\t2,125\n-3\t40\n",
        "sep=|\nalpha|beta\n1.5|2.125\n-3|40\n",
        "  alpha   beta  note\n  1.5  2.125  near the edge\n -3 \t 40 - # far\n",
        "# alpha beta\n1.5 2.125\n# a gap\n-3 40\n",
        "# alpha beta\n1.5,2.125\n-3,40\n",
        "# alpha and beta in GM/c²\nalpha,beta\n# alpha, beta\n1.5,2.125\n-3,40\n",
        "Points in alpha and beta\n\nalpha,beta\n1.5,2.125\n-3,40\n",
        "Run 7,,\n,,\nbeta,id,alpha,\n2.125,a,1.5,\n40,,-3,\n",
        "\"note\",\"alpha\", \"beta\"\n\"two\nlines, \"\"quoted\"\"\",\"1,5\", \"2,125\"\n5\" disk,-3,40\n",
        ",alpha,beta\n0,1.5,2.125\n1,-3,40\n",
        "alpha (GM/c²),β [M]\n1.5,2.125\n-3,40\n",
        "alpha (M),beta\n-,-\n1.5,2.125\n-3,40\n",
        "alpha (0.5 rg) beta (M)\n3 2.125\n-6 40\n",
        "alpha,beta\nM,(0.5 M)\n1.5,4.25\n-3,80\n",
    ] {
        assert_eq!(points(form).unwrap(), want, "{form}");
        let utf16: Vec<u8> = form.encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert_eq!(points(utf16).unwrap(), want, "{form} in UTF-16");
    }
    assert_eq!(points(b"Gr\xF6\xDFe\nalpha,beta,note\n1.5,2.125,\xE9\n-3,40,\n").unwrap(), want);
}

#[test]
fn faults_and_ambiguous_forms_are_named_with_their_line() {
    for (form, words) in [
        ("", ["empty", "alpha, beta"]),
        ("x,y\n1,2\n", ["alpha, beta", "x,y"]),
        ("alpha,beta\n\n", ["no rows", "header"]),
        ("alpha,beta,Alpha\n1,2,3\n", ["two columns", "alpha"]),
        ("alpha,beta\n1,2\n\n# gap\n3,north\n", ["line 5", "`north`"]),
        ("alpha,beta\n1,nan\n", ["line 2", "finite"]),
        ("alpha,beta\n1,1e999\n", ["line 2", "finite"]),
        ("alpha,beta\n1,2\n#N/A,2\n", ["line 3", "#N/A"]),
        ("alpha (uas),beta (uas)\n1,2\n", ["`alpha (uas)`", "GM/c²"]),
        ("alpha,beta\nuas,uas\n1,2\n", ["`alpha (uas)`", "GM/c²"]),
        ("alpha beta\n# [deg] [deg]\n1 2\n", ["`alpha (deg)`", "GM/c²"]),
        ("alpha,beta\n1\n", ["line 2", "`beta` is empty"]),
        ("alpha,beta\n1,5,2,5\n", ["line 2", "decimal comma"]),
        ("id alpha beta weight\n1 2 3\n", ["line 2", "3 cells"]),
        ("alpha\tbeta\n1,234\t2\n", ["line 2", "thousands"]),
        ("alpha;beta\n1,5;2\n1.234;2\n", ["line 3", "thousands"]),
        ("alpha;beta\n1.234,5;2\n", ["line 2", "thousands"]),
        ("alpha,beta,note\n1,2,\"open\n3,4,\n", ["line 2", "quote"]),
    ] {
        let error = points(form).unwrap_err();
        let message = error.to_string();
        let named = message.contains("points.csv") && words.iter().all(|word| message.contains(word));
        assert!(error.is_refusal() && named, "{form}: {message}");
    }
}

#[test]
fn a_column_is_read_as_it_stands_when_its_unit_is_named() {
    let table = Table::parse("a.csv", "Mass (kg),id\n2,7\n".into(), &["mass (kg)"]).unwrap();
    assert_eq!(table.numbers("mass (kg)").unwrap(), [2.0]);
}

#[test]
fn every_column_may_have_a_unit() {
    let sandbox = Sandbox::new();
    let first = |form: &str| {
        sandbox.write("a.csv", form);
        let (axis, _) = Axis::table(sandbox.path("a.csv")).unwrap();
        axis.first().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>()
    };
    let want = first("inclination,fov\n2rad,150uas\n");
    for form in [
        "inclination (rad),fov (uas)\n2,150\n",
        "inclination [rad];fov [uas]\n2;150\n",
        "inclination (rad)  fov (uas)\n2  150\n",
        "inclination,fov\nrad,uas\n2,150\n",
    ] {
        assert_eq!(first(form), want, "{form}");
    }
    // A word that could be a unit is a value where no number stands below it.
    assert_eq!(first("image.unit\nK\nJy\n"), ["image.unit=K"]);
}
