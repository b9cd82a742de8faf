//! Makes `sif-solve` start sooner on Linux, where loading it takes longer than solving a small problem.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_static =
        env::var("CARGO_CFG_TARGET_FEATURE").is_ok_and(|features| features.contains("crt-static"));
    if env::var("TARGET").is_ok_and(|target| target.ends_with("linux-gnu")) && !is_static {
        // At a fixed address there are no pointers to relocate. The server and the checker keep a random one.
        println!("cargo::rustc-link-arg-bin=sif-solve=-no-pie");
        // With the unwinder inside, there is one library fewer to load.
        println!("cargo::rustc-link-lib=static:-bundle=gcc_eh");
    }
}
