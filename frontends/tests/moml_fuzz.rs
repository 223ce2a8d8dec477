//! Damaged MoML must load and run, or be refused with a place.
//!
//! `FUZZ_ROUNDS` asks for a longer run, and `FUZZ_MODELS` names a folder of further seeds.

use std::path::{Path, PathBuf};

use deferent_core::{Frontend, LoadOptions, Numbers, Simulator};
use deferent_frontends::moml::Moml;

const EXAMPLES: [&str; 3] = ["moml", "properties", "settle"];
const EXPRESSIONS: &str = "0;-1;0.0;1e308;2147483647;1L;3ub;nil;true;NaN;Infinity;;(;1/0;1%0;2^99;1 << 40;\
    {};{1, 2};{{1}, {2, 3}};{1, true};{a = 1};{a = 1}.b;{1}(5);[1, 2];\"s\";$x;水;timeout(1.0);\
    repeat(3, 1);repeat(-1, 0);count = {count};count + 0.5;cast(int, 1.5);true ? 1 : {1};a.b(1);Ramp";
const CLASSES: &str = "Ramp Sequence Pulse Average Counter Switch BooleanSelect Select Multiplexor Maximum \
    MultiplyDivide Expression ArrayElement ArrayToElements ElementsToArray ArrayUpdate ArrayMaximum \
    RecordAssembler RecordDisassembler RecordUpdater SetVariable TimeDelay DiscreteClock PoissonClock \
    Commutator Distributor RunningMaximum logic.LogicGate logic.Equals conversions.Round hoc.Case";
const DIRECTORS: [&str; 3] = ["sr.kernel.SR", "sdf.kernel.SDF", "de.kernel.DE"];

fn models_in(folder: &Path) -> Vec<String> {
    let mut paths: Vec<PathBuf> =
        folder.read_dir().unwrap().map(|file| file.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|ending| ending == "xml"));
    paths.sort();
    paths
        .iter()
        .map(|path| String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned())
        .collect()
}

fn with_other_value(seed: &str, random: &mut fastrand::Rng) -> String {
    let mut pieces: Vec<String> = seed.split('"').map(str::to_owned).collect();
    let attribute =
        random.choice(["value=", "value=", "class=", "name=", "port=", "relation="]).unwrap();
    let is_shown = |at: usize| pieces[at - 1].ends_with(attribute) && !pieces[at].starts_with('[');
    let places: Vec<usize> = (1..pieces.len()).filter(|&at| is_shown(at)).collect();
    let (Some(&at), Some(&other)) = (random.choice(&places), random.choice(&places)) else {
        return seed.to_owned();
    };
    let mut pick = |options: Vec<&str>| random.choice(options).unwrap().to_owned();
    pieces[at] = if pieces[at].ends_with("Director") {
        format!("ptolemy.domains.{}Director", pick(DIRECTORS.into()))
    } else if pieces[at].starts_with("ptolemy.actor.lib.") {
        format!("ptolemy.actor.lib.{}", pick(CLASSES.split_whitespace().collect()))
    } else if attribute == "value=" && at % 4 != other % 4 {
        pick(EXPRESSIONS.split(';').collect()).replace('<', "&lt;").replace('"', "&quot;")
    } else {
        pieces[other].clone()
    };
    pieces.join("\"")
}

fn mutated(seed: &str, random: &mut fastrand::Rng) -> String {
    let mut lines: Vec<&str> = seed.lines().collect();
    let [at, other] = [(); 2].map(|()| random.usize(..lines.len()));
    match random.u8(..8) {
        0 => lines[at] = "",
        1 => lines.insert(at, lines[other]),
        _ => return with_other_value(seed, random),
    }
    lines.join("\n")
}

#[test]
fn damaged_models_load_and_run_or_get_a_placed_error() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples");
    let folders = EXAMPLES.iter().map(|name| examples.join(name));
    let further = std::env::var_os("FUZZ_MODELS").map(PathBuf::from);
    let seeds: Vec<String> = folders.chain(further).flat_map(|folder| models_in(&folder)).collect();
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(2000, |rounds| rounds.parse().unwrap());
    let folder = tempfile::tempdir().unwrap();
    let (path, mut loaded) = (folder.path().join("model.xml"), 0);
    for round in 0..rounds {
        let mut random = fastrand::Rng::with_seed(round as u64);
        let seed = seeds[round % seeds.len()].clone();
        let text = (0..random.usize(1..4)).fold(seed, |text, _| mutated(&text, &mut random));
        std::fs::write(&path, &text).unwrap();
        let mut options = LoadOptions::default();
        options.numbers = if random.bool() { Numbers::Ideal } else { Numbers::Machine };
        let attempt = || {
            let system = Moml::default().load(&path, &options)?;
            let mut simulator =
                Simulator::new(&system, system.signals.iter().flat_map(|s| s.terms()));
            (0..3).for_each(|_| simulator.step(&[]));
            Ok::<(), deferent_core::Diagnostics>(())
        };
        match std::panic::catch_unwind(attempt).unwrap_or_else(|_| panic!("round {round}:\n{text}"))
        {
            Ok(()) => loaded += 1,
            Err(errors) => assert!(
                !errors.0.is_empty() && errors.0.iter().all(|error| error.place.is_some()),
                "round {round}: {errors}\n{text}"
            ),
        }
    }
    assert!(loaded > rounds / 10, "too few mutants get past the checks to test the encoder");
}
