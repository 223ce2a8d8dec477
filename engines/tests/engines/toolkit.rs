//! The toolkit, used as a plugin would use it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use deferent_core::{Engine, Lane, Link, Sort, Task, Value};
use deferent_engines::check_certificate;
use deferent_engines::toolkit::{
    BlockedCube, Circuit, Generaliser, SatBackend, SatUnroller, SmtUnroller, Wire, bmc_with,
    ic3_with, kind_with,
};

use crate::options::{Solo, follower, run_lane};
use crate::{counter, engines, equals, forbid};

const WORD: Sort = Sort::BitVec(6);

fn link() -> Arc<dyn Link> {
    Arc::new(Solo::default())
}

/// DPLL, without learning or temporary clauses.
#[derive(Default)]
struct Dpll {
    clauses: Vec<Vec<i32>>,
    model: Vec<i32>,
}

impl Dpll {
    fn search(&self, mut assigned: Vec<i32>) -> Option<Vec<i32>> {
        loop {
            let open = self.clauses.iter().filter(|c| !c.iter().any(|lit| assigned.contains(lit)));
            let unassigned = |clause: &Vec<i32>| -> Vec<i32> {
                clause.iter().copied().filter(|lit| !assigned.contains(&-lit)).collect()
            };
            match open.map(unassigned).min_by_key(Vec::len).as_deref() {
                None => return Some(assigned),
                Some([]) => return None,
                Some(&[only]) => assigned.push(only),
                Some(&[first, ..]) => match self.search([&assigned[..], &[first]].concat()) {
                    None => assigned.push(-first),
                    model => return model,
                },
            }
        }
    }
}

impl SatBackend for Dpll {
    fn add_clause(&mut self, clause: &[i32]) {
        self.clauses.push(clause.to_vec());
    }

    fn solve(&mut self, assumptions: &[i32]) -> Option<bool> {
        let clash = assumptions.iter().any(|lit| assumptions.contains(&-lit));
        let model = if clash { None } else { self.search(assumptions.to_vec()) };
        self.model = model.clone().unwrap_or_default();
        Some(model.is_some())
    }

    fn value(&mut self, variable: i32) -> bool {
        self.model.contains(&variable)
    }
}

/// A counter of period 4 that an input can hold, with a property for each of these values.
fn held_counter(forbidden: &[i64]) -> deferent_core::System {
    let mut system = deferent_core::System::new("held");
    let count = counter(&mut system, Sort::BitVec(3), 4);
    let hold = system.add_input("hold", Sort::Bool);
    system.states[0].next = system.terms.ite(hold, count, system.states[0].next);
    for &value in forbidden {
        let bad = equals(&mut system, count, value);
        forbid(&mut system, bad);
    }
    system
}

#[test]
fn our_bmc_and_kind_run_on_another_sat_solver() {
    static SOLVERS: AtomicUsize = AtomicUsize::new(0);
    let make = |_, _: &Lane| {
        SOLVERS.fetch_add(1, Relaxed);
        Dpll::default()
    };
    let system = held_counter(&[2, 3, 4, 5]);
    let race = |engine: Arc<dyn Engine>| {
        let result =
            deferent_engines::race(&system, &[engine], &crate::options(Some(4)), &mut |_| {});
        assert_eq!(result.internal_errors, [""; 0]);
        let outcomes = result.outcomes.iter();
        outcomes.map(|o| (crate::failing_step(o), crate::is_proved(o))).collect::<Vec<_>>()
    };
    let failures = [(Some(2), false), (Some(3), false)];
    assert_eq!(race(Arc::new(bmc_with("b", make))), [failures, [(None, false); 2]].concat());
    assert_eq!(race(Arc::new(kind_with("k", make))), [failures, [(None, true); 2]].concat());
    assert!(SOLVERS.load(Relaxed) >= 3);
}

/// Runs IC3 with `step` as its generalisation on the safe and the unsafe follower.
fn queries_with(step: fn(&mut BlockedCube)) -> [u64; 2] {
    struct Step(fn(&mut BlockedCube));

    impl Generaliser for Step {
        fn generalise(&mut self, cube: &mut BlockedCube) {
            assert!(cube.frame() > 0);
            (self.0)(cube);
        }
    }
    let engine = ic3_with("mine", move |_, _| Step(step));
    [true, false].map(|is_safe| {
        let record = run_lane(&engine, &follower(WORD, is_safe), &Lane::new("mine"));
        assert_eq!(record.holds, Some(is_safe));
        record.queries
    })
}

#[test]
fn our_ic3_takes_another_order_or_generalisation_step() {
    let built_in = [true, false].map(|is_safe| {
        run_lane(&*engines(&["ic3"])[0], &follower(WORD, is_safe), &Lane::new("ic3")).queries
    });
    assert_ne!(queries_with(|_| {}), built_in);
    let by_index = queries_with(|cube| {
        cube.sort_by_key(Wire::index);
        assert!(cube.wires().is_sorted_by_key(|wire| wire.index()));
        cube.minimise();
    });
    assert_ne!(by_index, queries_with(|cube| cube.minimise()));
    queries_with(|cube| {
        let all = cube.wires();
        assert!(!cube.try_drop(&all), "the empty cube holds the initial state");
        assert_eq!(cube.wires(), all);
        for pair in all.chunks(2) {
            if cube.try_drop(pair) {
                assert!(!pair.iter().any(|wire| cube.wires().contains(wire)));
            }
        }
    });
}

#[test]
fn the_sat_unroller_finds_a_run_whose_wires_follow_their_gates() {
    let (task, link) = (follower(WORD, false), link());
    let circuit = Circuit::new(&task).unwrap();
    let mut runs = SatUnroller::new(&circuit, &link);
    runs.require_initial();
    while !runs.can_hold(&[(runs.last(), circuit.bad(0))]).unwrap() {
        assert!(runs.trace().is_err());
        runs.extend();
    }
    assert_eq!(runs.trace().unwrap().replay(&task.system), Ok(vec![Some(10)]));
    assert_eq!((circuit.inputs().count(), circuit.latches().count()), (1, 12));
    for latch in circuit.latches() {
        assert_eq!(runs.value(0, latch.wire).ok(), latch.init);
        assert_eq!(runs.value(9, latch.next), runs.value(10, latch.wire));
        // Nothing has asked for this gate in the last step.
        let Some(cubes) = circuit.gate(latch.next) else { continue };
        let holds = cubes.iter().any(|cube| cube.iter().all(|&wire| runs.value(10, wire).unwrap()));
        assert_eq!(runs.value(10, latch.next), Ok(holds));
    }
}

#[test]
fn clauses_over_a_circuit_become_a_certificate() {
    let (task, link) = (Task::new(held_counter(&[6])), link());
    let circuit = Circuit::new(&task).unwrap();
    let top = circuit.latches().find(|latch| latch.origin.unwrap().1 == 2).unwrap().wire;
    let mut step = SatUnroller::with_backend(&circuit, &link, |_| Dpll::default());
    step.extend();
    assert_eq!(step.can_hold(&[(1, top)]), Ok(true));
    step.require_any(&[(0, !top)]);
    assert_eq!(step.can_hold(&[(1, top)]), Ok(false));
    assert_eq!(check_certificate(&task.system, &[0], &circuit.certificate(&[vec![!top]])), Ok(()));
    assert!(check_certificate(&task.system, &[0], &circuit.certificate(&[])).is_err());
}

#[test]
#[should_panic(expected = "another circuit")]
fn a_wire_of_another_circuit_is_refused() {
    let task = follower(WORD, true);
    let [first, second] = [(); 2].map(|()| Circuit::new(&task).unwrap());
    second.gate(first.bad(0));
}

#[test]
fn a_system_with_integers_has_no_circuit_but_unrolls_in_z3() {
    let task = follower(Sort::Int, false);
    assert!(Circuit::new(&task).err().unwrap().0.contains("integer"));
    let (system, bad) = (&task.system, task.system.properties[0].bad);
    let mut runs = SmtUnroller::new(system, &link()).unwrap();
    runs.require_initial();
    while !runs.can_hold(&[(runs.last(), bad)]).unwrap() {
        assert!(runs.value(0, bad).is_err());
        runs.forbid(runs.last(), bad);
        runs.extend();
    }
    assert_eq!(runs.trace().unwrap().replay(system), Ok(vec![Some(10)]));
    let sum = runs.terms().add(system.states[0].var, system.states[1].var);
    assert_eq!(runs.value(10, sum), Ok(Value::int(19)));
}
