//! For `npm run bench:solver`: what one core can do, as 128-bit operations a second and bytes a second from memory.

use std::hint::black_box;
use std::time::Instant;
use wide::f32x4;

fn best_rate(amount: usize, mut work: impl FnMut()) -> f64 {
    let rate = |_| {
        let start = Instant::now();
        work();
        amount as f64 / start.elapsed().as_secs_f64()
    };
    (0..7).map(rate).fold(0.0, f64::max)
}

fn main() {
    // Enough independent chains to hide the latency, and few enough to stay in registers.
    const CHAINS: usize = 7;
    const ROUNDS: usize = 20_000_000;
    let operations = best_rate(2 * CHAINS * ROUNDS, || {
        let one = black_box(f32x4::ONE);
        let [mut sums, mut products] = black_box([[one; CHAINS]; 2]);
        for _ in 0..ROUNDS {
            for k in 0..CHAINS {
                sums[k] += one;
                products[k] *= one;
            }
        }
        black_box([sums, products]);
    });
    let mut values = vec![f32x4::ONE; 1 << 24];
    let bytes = best_rate(2 * size_of_val(&values[..]), || {
        black_box(&mut values).iter_mut().for_each(|value| *value += f32x4::ONE);
    });
    println!("{operations}\n{bytes}");
}
