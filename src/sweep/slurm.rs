//! A sweep as a Slurm job array, with a job after it that gathers the table.

use std::collections::BTreeSet;
use std::ffi::{OsStr, OsString};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::Folder;
use crate::{Backend, Error, Result, file};

/// Unless the user says, a task gets this many points, so that its work outweighs its start.
const POINTS_A_TASK: usize = 100;
/// And there are at most this many tasks, which is what a cluster allows by default.
const MOST_USUAL_TASKS: usize = 1000;

/// The way to a cluster, through `sbatch` and `scontrol`. The nodes must see the folder and the program under the same
/// paths as this machine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slurm {
    /// The tasks to share the points among, if the cluster's arrays hold as many. Without it there is one for each 100
    /// points, up to 1000.
    pub tasks: Option<usize>,
    /// The most tasks that may run at once.
    pub max_running: Option<usize>,
    /// What traces the rays on the nodes.
    pub backend: Backend,
    /// The nodes' adapter, for the `gpu` back end.
    pub adapter: Option<String>,
    /// The measure that the map shows.
    pub map: Option<String>,
    program: PathBuf,
    options: Vec<OsString>,
    /// The most tasks in one array, which is 0 on a cluster without arrays.
    array_limit: usize,
}

/// The jobs that [`Slurm::submit`] has queued.
#[derive(Clone, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Submission {
    /// The array's job id, unless no point was missing.
    pub array: Option<u64>,
    /// The tasks in the array.
    pub tasks: usize,
    /// The id of the job that gathers the table.
    pub gather: u64,
    /// The points that the array will do.
    pub missing: usize,
}

impl Slurm {
    /// Asks the cluster for its array limit and whether it takes these `sbatch` options, and queues nothing.
    /// `program` is the `gullstrand` binary that the jobs will run.
    pub fn connect(program: impl AsRef<Path>, options: Vec<OsString>) -> Result<Self> {
        let ours = |option: &&OsString| {
            ["--array", "-a", "--wrap", "--test-only"]
                .iter()
                .any(|name| option.as_encoded_bytes().starts_with(name.as_bytes()))
        };
        if let Some(option) = options.iter().find(ours) {
            return Err(Error::input(format!(
                "the sbatch option {} is not for a sweep, which sets up its own jobs",
                option.display()
            )));
        }
        call(Command::new("sbatch").arg("--version"))?;
        let array_limit = array_limit(&call(Command::new("scontrol").args(["show", "config"]))?);
        call(Command::new("sbatch").args(["--test-only", "--wrap=true"]).args(&options))
            .map_err(|error| Error::input(error.to_string()))?;
        let program = absolute(program.as_ref())?;
        Ok(Self {
            tasks: None,
            max_running: None,
            backend: Backend::Auto,
            adapter: None,
            map: None,
            program,
            options,
            array_limit,
        })
    }

    /// Queues the tasks that have points to do, and the job that gathers the table once they have ended.
    pub fn submit(&self, folder: &Folder) -> Result<Submission> {
        self.map.as_deref().map_or(Ok(()), |name| folder.sweep().check_measure(name))?;
        let points = folder.sweep().points();
        let wanted = self.tasks.unwrap_or(points.div_ceil(POINTS_A_TASK).min(MOST_USUAL_TASKS));
        let count = wanted.min(points).min(self.array_limit).max(1);
        // Task k does the points whose numbers leave the remainder k.
        let missing: Vec<usize> = folder.missing().collect();
        let tasks: Vec<usize> = BTreeSet::from_iter(missing.iter().map(|point| point % count)).into_iter().collect();

        let array = (!missing.is_empty()).then(|| self.queue_tasks(folder, &tasks, count)).transpose()?;
        let gather = self.queue_gathering(folder, array).map_err(|error| match array {
            Some(id) => Error::Failed(format!(
                "{error}\nthe array {id} is queued; when it has ended, submit the sweep again to gather it"
            )),
            None => error,
        })?;
        Ok(Submission { array, tasks: tasks.len(), gather, missing: missing.len() })
    }

    /// Queues these `tasks` out of `count` as an array, or as one plain job on a cluster without arrays.
    fn queue_tasks(&self, folder: &Folder, tasks: &[usize], count: usize) -> Result<u64> {
        let mut words = vec!["--backend", self.backend.name()];
        words.extend(self.adapter.iter().flat_map(|adapter| ["--adapter", adapter]));
        let part = format!(" --part \"${{SLURM_ARRAY_TASK_ID:-0}}/{count}\"");
        let throttle = self.max_running.map_or_default(|most| format!("%{most}"));
        let array = (self.array_limit > 0).then(|| format!("--array={}{throttle}", ranges(tasks)));
        self.queue(folder, "task", &self.script(&absolute(folder.path())?, &words, &part)?, array)
    }

    /// Queues the job that gathers the table, to start when the job `after` has ended.
    fn queue_gathering(&self, folder: &Folder, after: Option<u64>) -> Result<u64> {
        let mut words = vec!["--gather"];
        words.extend(self.map.iter().flat_map(|measure| ["--map", measure]));
        // It starts after any end. If it waited for success, a failed task would leave it queued for ever.
        let dependency = after.map(|id| format!("--dependency=afterany:{id}"));
        self.queue(folder, "gather", &self.script(&absolute(folder.path())?, &words, "")?, dependency)
    }

    /// Saves `script` in the folder under `name`, hands it to `sbatch` with one more `option`, and gives the job's id.
    fn queue(&self, folder: &Folder, name: &str, script: &[u8], option: Option<String>) -> Result<u64> {
        let path = absolute(&folder.prepare(format!("slurm/{name}.sh"))?)?;
        file::write(&path, |output| output.write_all(script))?;
        // Of two like options sbatch takes the later, so the user's may change the first three and not the rest.
        let mut sbatch = Command::new("sbatch");
        sbatch.arg(format!("--job-name=gullstrand-{name}"));
        sbatch.arg(format!("--output={}", log_pattern(&absolute(folder.path())?, name)));
        sbatch.arg("--open-mode=append");
        let answer = call(sbatch.args(&self.options).arg("--parsable").args(option).arg(path))?;
        // The answer is `ID` or `ID;CLUSTER`, perhaps after lines from the site's own plug-ins.
        let id = answer.lines().rev().find_map(|line| line.split(';').next()?.trim().parse::<u64>().ok());
        id.ok_or_else(|| Error::Failed(format!("sbatch gave no job id, but `{}`", answer.trim())))
    }

    /// A batch script that runs `sweep` on the folder with `words`, which are quoted, and `tail`, which is not.
    fn script(&self, folder: &Path, words: &[&str], tail: &str) -> Result<Vec<u8>> {
        let start = [self.program.as_os_str(), "sweep".as_ref(), "--resume".as_ref(), folder.as_os_str()];
        let words = start.into_iter().chain(words.iter().map(OsStr::new)).map(OsStr::as_encoded_bytes);
        let line = shlex::bytes::try_join(words)
            .map_err(|error| Error::input(format!("a name cannot go in a script: {error}")))?;
        // A node may have more cores than the job was given, so the threads are counted from Slurm's allotment.
        let head = "#!/bin/sh\nexport RAYON_NUM_THREADS=\"${RAYON_NUM_THREADS:-${SLURM_CPUS_ON_NODE:-1}}\"\nexec ";
        Ok([head.as_bytes(), &line, tail.as_bytes(), b"\n"].concat())
    }
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).map_err(|error| Error::input(format!("cannot find {}: {error}", path.display())))
}

/// The name of a job's log as a pattern in which the folder's name stays text. A `%` is doubled, unless there is a
/// backslash, which turns all patterns off and must be doubled itself.
fn log_pattern(folder: &Path, job: &str) -> String {
    match folder.to_string_lossy() {
        folder if folder.contains('\\') => format!("{}/slurm/{job}.log", folder.replace('\\', "\\\\")),
        folder => format!("{}/slurm/{job}-%j.log", folder.replace('%', "%%")),
    }
}

/// Runs one of Slurm's commands, and gives what it prints.
fn call(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    match command.stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into()),
        Ok(output) => Err(Error::Failed(format!("{name} failed: {}", String::from_utf8_lossy(&output.stderr).trim()))),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(Error::input(format!(
            "`{name}` is not on the PATH; submit from a login node of a Slurm cluster, or run the sweep here without Slurm"
        ))),
        Err(error) => Err(Error::Failed(format!("cannot run {name}: {error}"))),
    }
}

/// The lesser of `MaxArraySize` and the scheduler's `max_array_tasks` in what `scontrol show config` prints.
fn array_limit(config: &str) -> usize {
    /// Slurm's own default for `MaxArraySize`.
    const DEFAULT: usize = 1001;
    let words: Vec<&str> = config
        .split(|letter: char| letter.is_whitespace() || ",=".contains(letter))
        .filter(|word| !word.is_empty())
        .collect();
    let value = |name: &str| words.windows(2).find(|pair| pair[0].eq_ignore_ascii_case(name))?[1].parse().ok();
    value("MaxArraySize").unwrap_or(DEFAULT).min(value("max_array_tasks").unwrap_or(usize::MAX))
}

/// Rising numbers in the form `0-3,7`.
fn ranges(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_array_limit_is_the_stricter_of_two() {
        assert_eq!(array_limit("MaxArraySize            = 50001\nMaxJobCount = 9\n"), 50001);
        assert_eq!(array_limit("MaxArraySize = 50001\nSchedulerParameters = bf_continue,max_array_tasks=200\n"), 200);
        assert_eq!(array_limit("MaxArraySize = 0\n"), 0);
    }

    #[test]
    fn tasks_are_listed_in_runs() {
        assert_eq!(ranges(&[0, 1, 2, 5, 7, 8]), "0-2,5,7-8");
    }
}
