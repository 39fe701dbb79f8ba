//! For `npm run bench:solver`: the seconds of each full sweep of the model on stdin, built natively, on one thread.

use irradia_disk::{Options, Run};
use irradia_transport::Quality;
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rayon::ThreadPoolBuilder::new().num_threads(1).build_global()?;
    let description = serde_json::from_reader(std::io::stdin().lock())?;
    let mut run = Run::new(description, &Options::new(Quality::Standard), None)?;
    loop {
        let start = Instant::now();
        let progress = run.step()?;
        if progress.done {
            return Ok(());
        }
        if progress.iterations > 0 {
            println!("{}", start.elapsed().as_secs_f64());
        }
    }
}
