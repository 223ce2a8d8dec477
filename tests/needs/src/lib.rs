//! The attribute `#[needs(...)]`, for tests that rest on something outside the checkout.
//!
//! A test that returns early counts as passed. So what it needs is looked for when it is compiled,
//! and the test is marked `#[ignore]`, with the reason, if anything is missing.

use std::env;
use std::path::Path;

use proc_macro::TokenStream;

/// Goes above `#[test]`, with a list of these:
///
/// - `shared`: the reference material in `../shared`, beside the checkout. With `CI=true` the test
///   always runs, so that it fails without it.
/// - `"cvc5"`: a program on `PATH`.
/// - `"$NAME"`: an environment variable that is set.
/// - `"chromium|$CHROMIUM"`: any one of several.
#[proc_macro_attribute]
pub fn needs(list: TokenStream, test: TokenStream) -> TokenStream {
    let list = list.to_string();
    let needs: Vec<&str> = list.split(',').map(str::trim).filter(|need| !need.is_empty()).collect();
    let missing: Vec<&str> =
        needs.iter().filter(|need| !is_met(need)).map(|need| name(need)).collect();

    // Naming a variable in `option_env!` makes Cargo compile the test again when it changes.
    let variables = needs.iter().flat_map(|need| name(need).split('|'));
    let variables = variables.filter_map(|choice| choice.strip_prefix('$')).chain(["CI"]);
    let mut prefix: String =
        variables.map(|name| format!("const _: Option<&str> = option_env!({name:?});")).collect();
    if !missing.is_empty() {
        prefix += &format!("#[ignore = {:?}]", format!("needs {}", missing.join(", ")));
    }
    let mut marked: TokenStream = prefix.parse().expect("the prefix is Rust");
    marked.extend(test);
    marked
}

fn name(need: &str) -> &str {
    if need == "shared" { "../shared" } else { need.trim_matches('"') }
}

fn is_met(need: &str) -> bool {
    if need == "shared" {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared");
        return folder.is_dir() || env::var("CI").is_ok_and(|value| value == "true");
    }
    assert!(need.starts_with('"'), "expected `shared` or a name in quotes, not `{need}`");
    name(need).split('|').any(|choice| match choice.strip_prefix('$') {
        Some(variable) => env::var_os(variable).is_some(),
        None => env::split_paths(&env::var_os("PATH").unwrap_or_default())
            .any(|folder| folder.join(choice).is_file()),
    })
}
