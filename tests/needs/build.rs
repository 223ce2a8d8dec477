//! Has the tests compiled again when a program is installed or removed.

fn main() {
    println!("cargo:rerun-if-env-changed=PATH");
    let path = std::env::var_os("PATH").unwrap_or_default();
    // A folder that is missing would count as changed in every build.
    for folder in std::env::split_paths(&path).filter(|path| path.is_absolute() && path.is_dir()) {
        println!("cargo:rerun-if-changed={}", folder.display());
    }
}
