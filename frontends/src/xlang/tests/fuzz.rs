//! Mutated models must load or be refused, and never panic. `FUZZ_ROUNDS` asks for a longer run.

use super::*;

const SEEDS: [&str; 6] = [
    include_str!("../../../../examples/x/tank.x"),
    include_str!("../../../../examples/x/watchdog.x"),
    include_str!("../../../../examples/x/circuit.x"),
    include_str!("../../../../examples/x/thermostat.x"),
    r#"record R value : real x ; int n [ 2 ] ; end ;
    discrete D parameter : real p = infinite ; value : R r ( x = 1 ) ; list < int > l = { 1 , 2 } ; int i = 0 ;
    map < string , real > m = { "a" : 1 } ; string s ; real x = 0 ; bool b ;
    port : event input R u ; event output real o [ 2 ] ; state : initial state a catch equation der ( x ) = i ; b = x > 1 ; end ;
    when entry then statehold ( p ) ; end ; when x > 3 then l . append ( i ) ; m [ s ] = x ; i ++ ; end ;
    when receive ( u ) then r = u ; for k in 0 : 1 loop r . n [ k ] = l [ i ] ; end ; out : send ( o [ i ] , m [ "a" ] ^ 2 ) ; end ; end ; end ;"#,
    "agent A port : event output int o ; output real v ; end ;
    continuous C value : real x , y [ 2 ] ; int n = 0 ; port : event input int u ; input real v ; event output int e ;
    initial equation : x = 2 ; equation : if n > 0 then der ( x ) = v ; else der ( x ) = 1 ; end ; y = [ 1 , x ] * 2 ;
    when receive ( u ) then n = u ; send ( e , n ) ; end ; end ;
    couple T port : event output int e ; part : A a ; C c [ 2 ] ( n = [ 1 , 2 ] ) ; connection :
    for i in 0 : 1 loop connect ( a . o , c [ i ] . u ) ; connect ( a . v , c [ i ] . v ) ; connect ( c [ i ] . e , e ) ; end ; end ;",
];
const STRAYS: [&str; 16] = [
    "infinite",
    "time",
    "[]",
    "{}",
    "true",
    "\"s\"",
    "0",
    "-1",
    "0.5",
    "1e308",
    "der(x)",
    "[1,[2]]",
    "水",
    "\u{0}",
    "int",
    "random(0,1)",
];

fn mutated(seed: &str, random: &mut fastrand::Rng) -> String {
    let is_word = |c: char| c.is_alphanumeric();
    let characters: Vec<char> = seed.chars().collect();
    let mut pieces: Vec<String> =
        characters.chunk_by(|a, b| is_word(*a) && is_word(*b)).map(String::from_iter).collect();
    let words: Vec<usize> =
        (0..pieces.len()).filter(|&at| pieces[at].starts_with(is_word)).collect();
    for _ in 0..random.usize(1..3) {
        let (word, anywhere) = (words[random.usize(..words.len())], random.usize(..pieces.len()));
        match random.u8(..6) {
            0 => pieces[anywhere].clear(),
            1 => pieces.swap(word, anywhere),
            2 | 3 => pieces[word] = STRAYS[random.usize(..STRAYS.len())].to_owned(),
            _ => pieces[word] = pieces[words[random.usize(..words.len())]].clone(),
        }
    }
    pieces.concat()
}

#[test]
fn mutated_models_never_panic() {
    let rounds = std::env::var("FUZZ_ROUNDS").map_or(1500, |rounds| rounds.parse().unwrap());
    let mut loaded = 0;
    for round in 0..rounds + SEEDS.len() {
        let mut random = fastrand::Rng::with_seed(round as u64);
        let seed = SEEDS[round % SEEDS.len()];
        let text = if round < SEEDS.len() { seed.to_owned() } else { mutated(seed, &mut random) };
        let numbers = if random.bool() { Numbers::Ideal } else { Numbers::Machine };
        let attempt = || {
            load_with(&text, |options| {
                (options.numbers, options.step) = (numbers, Some(Rational::ONE))
            })
        };
        match std::panic::catch_unwind(attempt).unwrap_or_else(|_| panic!("round {round}:\n{text}"))
        {
            Ok(system) => {
                simulate(&system, "time", 3);
                loaded += 1;
            }
            Err(errors) => {
                assert!(round >= SEEDS.len(), "{errors}");
                assert!(
                    !errors.0.is_empty() && errors.0.iter().all(|error| error.place.is_some()),
                    "{errors}\n{text}"
                );
            }
        }
    }
    assert!(loaded > rounds / 20, "too few mutants get past the checks to test the encoder");
}
