//! `sweep` on a Slurm cluster.

use crate::support::{Sandbox, streams};

#[test]
fn a_missing_sbatch_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    let output = sandbox.command("sweep --vary spin=0,1 -o out --slurm").env("PATH", sandbox.path("")).output();
    assert!(streams("sweep --slurm", output.unwrap(), 2).1.contains("`sbatch` is not on the PATH"));
    assert!(sandbox.files().is_empty());
}

#[cfg(target_os = "linux")]
mod needs_slurm {
    use std::net::TcpListener;
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::process::{Child, Command, Stdio};
    use std::time::{Duration, Instant};

    use super::*;

    /// A one-node cluster on loopback, with arrays of at most 3 tasks. Dropping it stops its daemons.
    struct Cluster {
        home: Sandbox,
        daemons: Vec<Child>,
    }

    impl Cluster {
        fn start() -> Self {
            let mut cluster = Self { home: Sandbox::new(), daemons: Vec::new() };
            let (home, host) = (cluster.home.path(""), std::fs::read_to_string("/proc/sys/kernel/hostname").unwrap());
            let (user, host) = (home.metadata().unwrap().uid(), host.trim().split('.').next().unwrap());
            let home = home.display();
            let ports = [(); 2]
                .map(|()| TcpListener::bind("127.0.0.1:0").unwrap())
                .map(|free| free.local_addr().unwrap().port());
            let config = format!(
                "ClusterName=test\nSlurmctldHost={host}(127.0.0.1)\nSlurmUser={user}\nSlurmdUser={user}\n\
                 SlurmctldPort={}\nSlurmdPort={}\nCommunicationParameters=NoCtldInAddrAny,NoInAddrAny\n\
                 AuthType=auth/munge\nAuthInfo=socket={home}munge.socket\n\
                 StateSaveLocation={home}state\nSlurmdSpoolDir={home}spool\n\
                 SlurmctldPidFile={home}slurmctld.pid\nSlurmdPidFile={home}slurmd.pid\n\
                 SlurmctldLogFile={home}slurmctld.log\nSlurmdLogFile={home}slurmd.log\n\
                 ProctrackType=proctrack/linuxproc\nTaskPlugin=task/none\nMpiDefault=none\n\
                 SelectType=select/cons_tres\nSelectTypeParameters=CR_CPU\nSlurmdParameters=config_overrides\n\
                 SchedulerParameters=batch_sched_delay=0,sched_interval=1\nMaxArraySize=3\n\
                 NodeName={host} NodeAddr=127.0.0.1 CPUs=2\nPartitionName=all Nodes=ALL Default=YES\n",
                ports[0], ports[1]
            );
            cluster.home.write("slurm.conf", config);
            let mut key = [0; 1024];
            std::io::Read::read_exact(&mut std::fs::File::open("/dev/urandom").unwrap(), &mut key).unwrap();
            cluster.home.write("munge.key", key);
            std::fs::set_permissions(cluster.home.path("munge.key"), PermissionsExt::from_mode(0o600)).unwrap();
            for folder in ["state", "spool"] {
                std::fs::create_dir(cluster.home.path(folder)).unwrap();
            }

            let files = ["key-file=", "socket=", "pid-file=", "log-file=", "seed-file="];
            let files = files.map(|flag| format!("--{flag}{home}munge.{}", flag.split(['-', '=']).next().unwrap()));
            cluster.spawn("munged", ["--foreground".into(), "--force".into()].into_iter().chain(files));
            cluster.wait("munged", || cluster.home.path("munge.socket").exists());
            cluster.spawn("slurmctld", ["-D".into()]);
            cluster.spawn("slurmd", ["-D".into()]);
            cluster.wait("an idle node", || cluster.ask("sinfo", &["--noheader"]).contains("idle"));
            cluster
        }

        /// Keeps a command, and any Slurm command that it runs, to this cluster.
        fn confine(&self, mut command: Command) -> Command {
            command.env("SLURM_CONF", self.home.path("slurm.conf"));
            command
        }

        fn spawn(&mut self, daemon: &str, arguments: impl IntoIterator<Item = String>) {
            let mut command = self.confine(Command::new(format!("/usr/sbin/{daemon}")));
            let child = command.args(arguments).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
            self.daemons.push(child.unwrap_or_else(|error| panic!("cannot start {daemon}: {error}")));
        }

        fn ask(&self, program: &str, arguments: &[&str]) -> String {
            String::from_utf8(self.confine(Command::new(program)).args(arguments).output().unwrap().stdout).unwrap()
        }

        fn wait(&self, what: &str, ready: impl Fn() -> bool) {
            let start = Instant::now();
            while !ready() {
                let log = || std::fs::read_to_string(self.home.path("slurmctld.log")).unwrap_or_default();
                assert!(start.elapsed() < Duration::from_secs(180), "gave up waiting for {what}: {}", log());
                std::thread::sleep(Duration::from_millis(200));
            }
        }

        fn drain(&self) {
            self.wait("an empty queue", || self.ask("squeue", &["--noheader"]).is_empty());
        }
    }

    impl Drop for Cluster {
        fn drop(&mut self) {
            for daemon in self.daemons.iter_mut().rev() {
                // An orderly end lets slurmctld stop its own helper.
                let _ = Command::new("sh").args(["-c", &format!("kill {}", daemon.id())]).status();
                let _ = daemon.wait();
            }
        }
    }

    #[test]
    #[ignore = "needs Slurm and MUNGE"]
    fn an_array_gives_the_local_table_even_after_a_task_is_cancelled() {
        const SWEEP: &str = "sweep --preset m87 --size 32 --backend cpu --vary spin=0:2:4 \
                             --vary \"target.name=it's \\$HOME,\\`touch x\\`\"";
        const FOLDER: &str = "a b'c\"d $HOME %j;`touch y`";
        let (cluster, sandbox) = (Cluster::start(), Sandbox::new());
        let submit = |options: &str, status: i32| {
            let line =
                format!("{SWEEP} -o {} --slurm --tasks 50 --json -- {options}", shlex::try_quote(FOLDER).unwrap());
            streams(&line, cluster.confine(sandbox.command(&line)).output().unwrap(), status)
        };
        let queued = |options: &str| serde_json::from_str::<serde_json::Value>(&submit(options, 0).0).unwrap();
        let table = format!("{FOLDER}/sweep.csv");
        sandbox.run(&format!("{SWEEP} -o local"));

        assert!(submit("--partition=absent", 2).1.contains("partition"));
        assert!(submit("--array=0-1", 2).1.contains("--array"));
        assert_eq!(sandbox.files(), ["local"]);

        let first = queued("--hold --comment 'a $b'");
        assert_eq!((&first["tasks"], &first["missing"]), (&3.into(), &8.into()));
        assert!(cluster.ask("scontrol", &["show", "job", &first["array"].to_string()]).contains("Comment=a $b"));
        cluster.ask("scancel", &[&format!("{}_1", first["array"])]);
        cluster.ask("scontrol", &["release", &format!("{},{}", first["array"], first["gather"])]);
        cluster.drain();
        assert!(sandbox.text(&format!("{FOLDER}/slurm/gather-{}.log", first["gather"])).contains("lacks 3 of its 8"));
        assert!(!sandbox.path(&table).exists());

        let second = queued("--time=5");
        assert_eq!((&second["tasks"], &second["missing"]), (&1.into(), &3.into()));
        cluster.drain();
        assert_eq!(sandbox.text(&table), sandbox.text("local/sweep.csv"));
        assert_eq!(sandbox.files(), [FOLDER, "local"]);

        // A finished sweep is only gathered, wherever its folder has gone.
        std::fs::rename(sandbox.path(FOLDER), sandbox.path("e\\f %j")).unwrap();
        let line = "sweep --resume 'e\\f %j' --slurm --json";
        assert!(
            streams(line, cluster.confine(sandbox.command(line)).output().unwrap(), 0).0.contains("\"array\": null")
        );
        cluster.drain();
        assert!(sandbox.text("e\\f %j/slurm/gather.log").contains("sweep.csv"));
    }
}
