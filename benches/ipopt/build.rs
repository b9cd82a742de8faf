//! Links the Ipopt in the folder `IPOPT_DIR`, or else the system's.

fn main() {
    println!("cargo::rerun-if-env-changed=IPOPT_DIR");
    if let Ok(folder) = std::env::var("IPOPT_DIR") {
        println!("cargo::rustc-link-search=native={folder}");
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
