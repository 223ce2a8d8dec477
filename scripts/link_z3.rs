//! Build script of every package that links Z3: lets its binaries find the prebuilt library.
//!
//! A binary looks in `../lib/deferent` from itself (a release archive), then in the checkout's
//! `.z3`, then in the user's data folder. `cargo install` copies only the binary, so a release
//! build puts the library in that last place. The feature `vendored` needs none of this.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const VERSION: &str = "5.5.0";
/// The name that the linker looks for, and the one that the loader looks for.
const LINKED: &str = "libz3.so";
const LOADED: &str = "libz3.so.5.5";

fn main() {
    println!("cargo:rerun-if-changed=Cargo.toml");
    println!("cargo:rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    if env::var_os("CARGO_FEATURE_VENDORED").is_some() {
        return;
    }
    let checkout = env::var_os("Z3_LIBRARY_PATH_OVERRIDE").map(PathBuf::from);
    search_at_run_time(Path::new("$ORIGIN/../lib/deferent"));
    checkout.iter().for_each(|folder| search_at_run_time(folder));

    let is = |name, value| env::var(name).is_ok_and(|actual| actual == value);
    if is("CARGO_PKG_NAME", "deferent")
        && is("PROFILE", "release")
        && is("CARGO_CFG_TARGET_OS", "linux")
    {
        let prebuilt = checkout.map(|folder| folder.join(LOADED)).filter(|file| file.is_file());
        match (keep_for_user(prebuilt.as_deref()), prebuilt) {
            (Ok(()), _) => {}
            (Err(error), Some(_)) => {
                println!("cargo:warning=the binary needs the checkout's Z3: {error}")
            }
            (Err(error), None) => println!(
                "cargo::error=cannot get Z3 {VERSION} ({error}); install Python's pip, or pass `--features vendored`"
            ),
        }
    }
}

fn search_at_run_time(folder: &Path) {
    println!("cargo:rustc-link-arg=-Wl,-rpath,{}", folder.display());
}

/// Makes sure that the user's data folder has the library, and links against it.
fn keep_for_user(prebuilt: Option<&Path>) -> io::Result<()> {
    let scratch = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    let folder = data_folder()?.join(format!("deferent/z3-{VERSION}"));
    let kept = folder.join(LOADED);
    if !kept.is_file() {
        let source = prebuilt.map_or_else(|| download(&scratch), |file| Ok(file.to_owned()))?;
        let partial = folder.join(format!("partial-{}", std::process::id()));
        fs::create_dir_all(&folder)?;
        fs::copy(source, &partial)?;
        fs::rename(partial, &kept)?;
    }
    // Cargo searches OUT_DIR before the system's folders, whose Z3 may be too old to use.
    fs::copy(&kept, scratch.join(LINKED))?;
    println!("cargo:rustc-link-search=native={}", scratch.display());
    println!("cargo:rerun-if-changed={}", kept.display());
    search_at_run_time(&folder);
    Ok(())
}

fn data_folder() -> io::Result<PathBuf> {
    println!("cargo:rerun-if-env-changed=XDG_DATA_HOME");
    println!("cargo:rerun-if-env-changed=HOME");
    let chosen = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = || env::home_dir().map(|home| home.join(".local/share"));
    chosen.or_else(usual).ok_or_else(|| io::Error::other("there is no home folder"))
}

/// The library from its makers' wheel, as `scripts/setup` gets it.
fn download(scratch: &Path) -> io::Result<PathBuf> {
    let target = scratch.join("wheel");
    let mut pip = Command::new("python3");
    pip.args(["-m", "pip", "install", "--quiet", "--no-deps", "--upgrade", "--target"])
        .arg(&target);
    let output = pip.arg(format!("z3-solver=={VERSION}.0")).output()?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(io::Error::other(complaint.lines().last().unwrap_or("pip failed").to_owned()));
    }
    Ok(target.join("z3/lib").join(LOADED))
}
