/// Scratch memory and the work that is done with it. The pipeline makes one for each busy thread.
pub trait Worker: Default + Send + 'static {
    /// What goes in.
    type Job: Send + 'static;
    /// What comes out.
    type Output: Send + 'static;

    /// Does one job. A panic is passed on to whoever takes that job's result.
    fn run(&mut self, job: Self::Job) -> Self::Output;
}
