//! Splits a run between machines.

use std::str::FromStr;

use super::Job;

/// Part `index` of `count`, from 1. Jobs are dealt out in turn, so that slow neighbours are spread too.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Its jobs, in the order of the run. Which they are depends on their names, and not on the order of the arguments.
    pub fn select(self, jobs: Vec<Job>) -> Vec<Job> {
        if self.count == 1 {
            return jobs;
        }
        let mut numbered: Vec<(usize, Job)> = jobs.into_iter().enumerate().collect();
        numbered.sort_by_cached_key(|(_, job)| (job.source.name.clone(), job.source.file()));
        let mut chosen: Vec<(usize, Job)> = numbered.into_iter().skip(self.index - 1).step_by(self.count).collect();
        chosen.sort_by_key(|(number, _)| *number);
        chosen.into_iter().map(|(_, job)| job).collect()
    }

    /// The first shard does what must be done only once.
    pub fn is_first(self) -> bool {
        self.index == 1
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parsed = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        parsed
            .filter(|shard| (1..=shard.count).contains(&shard.index))
            .ok_or("expected K/N with K from 1 to N, as in 2/4")
    }
}
