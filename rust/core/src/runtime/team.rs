//! The threads of one search. Rayon's global pool is never used, as it hangs in a forked child.

use std::sync::{Mutex, PoisonError};

use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::runtime::error::Error;

pub struct Team(Option<ThreadPool>);

impl Team {
    pub fn new(threads: usize) -> Result<Self, Error> {
        let pool = (threads > 1).then(|| ThreadPoolBuilder::new().num_threads(threads).build());
        let failed = |error| Error(format!("{threads} threads can't be started: {error}"));
        pool.transpose().map(Self).map_err(failed)
    }

    pub fn size(&self) -> usize {
        self.0.as_ref().map_or(1, ThreadPool::current_num_threads)
    }

    /// Runs `work` on one of the team, from where sharing out tasks is cheapest.
    pub fn lead<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Runs `work` on every state, in parallel.
    pub fn each<S: Send>(&self, states: &mut [S], work: impl Fn(&mut S) + Sync) {
        match (&self.0, states) {
            (Some(pool), [own, others @ ..]) => pool.in_place_scope(|scope| {
                for state in others {
                    scope.spawn(|_| work(state));
                }
                work(own);
            }),
            (_, states) => states.iter_mut().for_each(work),
        }
    }

    /// Hands out the tasks in order, each to the first free thread and its tool. Which tool gets
    /// a task varies, so the outcome must not depend on it.
    pub fn share<S: Send, T>(
        &self,
        tools: &mut [S],
        tasks: impl Iterator<Item = T> + Send,
        work: impl Fn(&mut S, T) + Sync,
    ) {
        let tasks = Mutex::new(tasks);
        let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
        self.each(tools, |tool| std::iter::from_fn(next).for_each(|task| work(tool, task)));
    }
}
