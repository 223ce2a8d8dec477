//! Build script of every package that links Z3: finds the prebuilt library, and lets binaries find
//! it when they run. The feature `vendored` needs none of this. See `docs/install.md`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

const VERSION: &str = "5.5.0";
/// The name that the linker looks for, and the one that the loader looks for.
const LINKED: &str = "libz3.so";
const LOADED: &str = "libz3.so.5.5";
/// Cargo sets this while it compiles a package that the user has asked for by itself.
const IS_DEPENDENCY: bool = option_env!("CARGO_PRIMARY_PACKAGE").is_none();

fn main() {
    println!("cargo:rerun-if-changed=Cargo.toml");
    println!("cargo:rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    if env::var_os("CARGO_FEATURE_VENDORED").is_some() {
        return;
    }
    let given = env::var_os("Z3_LIBRARY_PATH_OVERRIDE").map(PathBuf::from);
    search_at_run_time(Path::new("$ORIGIN/../lib/deferent"));
    given.iter().for_each(|folder| search_at_run_time(folder));
    if is("CARGO_PKG_NAME", "deferent")
        && is("CARGO_CFG_TARGET_OS", "linux")
        && let Err(error) = provide(given)
    {
        println!(
            "cargo::error=cannot get Z3 {VERSION} ({error}); install Python's pip, name a folder \
             with {LINKED} in Z3_LIBRARY_PATH_OVERRIDE, or pass `--features vendored`"
        );
    }
}

fn is(variable: &str, value: &str) -> bool {
    env::var(variable).is_ok_and(|actual| actual == value)
}

fn folder_in(variable: &str) -> PathBuf {
    env::var_os(variable).unwrap_or_default().into()
}

fn search_at_run_time(folder: &Path) {
    println!("cargo:rustc-link-arg=-Wl,-rpath,{}", folder.display());
}

fn provide(given: Option<PathBuf>) -> io::Result<()> {
    let scratch = folder_in("OUT_DIR");
    let is_installing = is("PROFILE", "release") && !IS_DEPENDENCY;
    let kept = data_folder().map(|folder| folder.join(format!("deferent/z3-{VERSION}")));
    let checkout = folder_in("CARGO_MANIFEST_DIR").join(".z3/z3/lib");
    let folders = given.into_iter().chain([checkout]).chain(kept.clone());
    let mut files = folders.flat_map(|folder| [folder.join(LOADED), folder.join(LINKED)]);
    let mut library = files.find(|file| file.is_file()).map_or_else(|| download(&scratch), Ok)?;

    // `cargo install` copies only the binary, and the build folder or checkout may then go.
    if let (true, Some(kept)) = (is_installing && library.ends_with(LOADED), &kept) {
        match keep(&library, kept) {
            Ok(copy) => library = copy,
            Err(error) => println!("cargo:warning=the binary needs {}: {error}", library.display()),
        }
    }
    let library = std::path::absolute(library)?;
    println!("cargo:rerun-if-changed={}", library.display());
    // Cargo searches OUT_DIR before the system's folders, whose Z3 may be too old to use.
    fs::write(scratch.join(LINKED), format!("INPUT(\"{}\")\n", library.display()))?;
    println!("cargo:rustc-link-search=native={}", scratch.display());
    library.parent().into_iter().for_each(search_at_run_time);
    if IS_DEPENDENCY { name_for_dependents(&library, &scratch) } else { Ok(()) }
}

fn data_folder() -> Option<PathBuf> {
    println!("cargo:rerun-if-env-changed=XDG_DATA_HOME");
    println!("cargo:rerun-if-env-changed=HOME");
    let chosen = env::var_os("XDG_DATA_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    chosen.or_else(|| env::home_dir().map(|home| home.join(".local/share")))
}

/// Makes sure that `folder` has a copy of the library, and gives that copy.
fn keep(library: &Path, folder: &Path) -> io::Result<PathBuf> {
    let copy = folder.join(LOADED);
    if !copy.is_file() {
        let partial = folder.join(format!("partial-{}", std::process::id()));
        fs::create_dir_all(folder)?;
        fs::copy(library, &partial)?;
        fs::rename(partial, &copy)?;
    }
    Ok(copy)
}

/// Makes the binaries of a crate that depends on this one load `library` by its whole path.
///
/// Cargo passes no run path on to such a crate, but it does pass libraries on. The linker records a
/// library by the name that the library states for itself. So this links a stub that states the
/// path of the real one, and that defines one of its functions so as to count as needed. The stub
/// itself is never loaded.
fn name_for_dependents(library: &Path, scratch: &Path) -> io::Result<()> {
    fs::write(scratch.join("stub.c"), "void Z3_mk_config(void) {}\n")?;
    let compiler = ["RUSTC_LINKER", "CC"].iter().find_map(env::var_os).unwrap_or("cc".into());
    let mut compile = Command::new(compiler);
    compile.args(["-shared", "-fPIC", "-nostdlib", "stub.c", "-o", "libdeferent_z3_path.so"]);
    run(compile.args(["-Xlinker", "-soname", "-Xlinker"]).arg(library).current_dir(scratch))?;
    println!("cargo:rustc-link-lib=dylib=deferent_z3_path");
    Ok(())
}

/// The library from its makers' wheel, as `scripts/setup` gets it.
fn download(scratch: &Path) -> io::Result<PathBuf> {
    let library = scratch.join("wheel/z3/lib").join(LOADED);
    if !library.is_file() {
        let mut pip = Command::new("python3");
        pip.args(["-m", "pip", "install", "--quiet", "--no-deps", "--no-cache-dir", "--upgrade"]);
        pip.args(["--require-hashes", "--requirement", "scripts/z3-requirements.txt", "--target"]);
        run(pip.arg(scratch.join("wheel")))?;
        // Cargo would take a file that is newer than this run for a change, and run it again.
        fs::File::open(&library)?.set_modified(std::time::UNIX_EPOCH)?;
    }
    Ok(library)
}

fn run(command: &mut Command) -> io::Result<()> {
    let output = command.output()?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    match output.status.success() {
        true => Ok(()),
        false => Err(io::Error::other(complaint.lines().last().unwrap_or("it failed").to_owned())),
    }
}
