//! Races on many properties.

use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc;

use deferent_core::{Lemmas, Property, PropertyKind, Registry, Sort, Source, System, Term};
use deferent_engines::{Event, Portfolio, RaceOptions, race};

use crate::portfolio::{counting, run, scripted};
use crate::{counter, engines, equals, failing_step, forbid, is_proved, options};

#[test]
fn easy_properties_are_answered_beside_one_that_is_out_of_reach() {
    for sort in [Sort::BitVec(48), Sort::Int] {
        let mut system = System::new("hard and easy");
        let (slow, quick) = (counter(&mut system, sort, 1 << 40), counter(&mut system, sort, 6));
        for (count, value) in [(slow, (1 << 40) - 1), (quick, 8), (quick, 3)] {
            let bad = equals(&mut system, count, value);
            forbid(&mut system, bad);
        }
        let (limits, mut decided) = (RaceOptions { threads: 1, ..options(None) }, 0);
        let result = race(&system, &engines(&["ic3"]), &limits, &mut |event| {
            decided += usize::from(matches!(event, Event::Decided { .. }));
            limits.interrupt.store(decided == 2, SeqCst);
        });
        let [hard, holds, fails] = &result.outcomes[..] else { unreachable!() };
        assert!(hard.is_said_to_hold().is_none() && is_proved(holds), "{result:?}");
        assert_eq!(failing_step(fails), Some(3));
    }
}

#[test]
fn one_query_that_is_too_hard_holds_up_no_other_property() {
    let mut system = System::new("distributive law");
    let [a, b, c] = ["a", "b", "c"].map(|name| system.add_input(name, Sort::BitVec(12)));
    let terms = &mut system.terms;
    let (sum, products) = (terms.add(b, c), [terms.mul(a, b), terms.mul(a, c)]);
    let sides = [terms.mul(a, sum), terms.add(products[0], products[1])];
    let agree = terms.eq(sides[0], sides[1]);
    let differ = terms.not(agree);
    forbid(&mut system, differ);
    let count = counter(&mut system, Sort::BitVec(4), 6);
    let bad = equals(&mut system, count, 8);
    forbid(&mut system, bad);
    let mut registry = Registry::default();
    deferent_engines::register(&mut registry);
    let one_lane = Source::new(
        "one.toml",
        "version = 1\n[[lane]]\nengine = 'ic3'\noptions = { many = true, reduce = false }",
    );
    let limits = options(None);
    let result =
        Portfolio::parse(&registry, &one_lane).unwrap().race(&system, &limits, &mut |event| {
            limits.interrupt.fetch_or(matches!(event, Event::Decided { .. }), SeqCst);
        });
    assert!(is_proved(&result.outcomes[1]) && !is_proved(&result.outcomes[0]), "{result:?}");
}

/// Bits that keep their value, of which every tenth is set by an input instead.
fn separate_bits(count: usize) -> System {
    let mut system = System::new("bits");
    for position in 0..count {
        let bit = system.terms.var(&format!("b{position}"), Sort::Bool);
        let is_driven = position % 10 == 0;
        let next =
            if is_driven { system.add_input(&format!("i{position}"), Sort::Bool) } else { bit };
        system.add_state(bit, Some(Term::FALSE), next);
        system.properties.push(Property::new("p", PropertyKind::Invariant, bit));
    }
    system.finish().unwrap();
    system
}

#[test]
fn ten_times_the_properties_take_ic3_about_ten_times_the_work() {
    let work = |count: usize| {
        let limits = RaceOptions { threads: 1, ..options(None) };
        let result = race(&separate_bits(count), &engines(&["ic3"]), &limits, &mut |_| {});
        for (position, outcome) in result.outcomes.iter().enumerate() {
            assert_eq!(failing_step(outcome), (position % 10 == 0).then_some(1));
            assert!(outcome.certified);
        }
        result.lanes[0].work
    };
    let (few, many) = (work(100), work(1000));
    assert!(many <= 15 * few, "{few} and {many}");
}

#[test]
fn more_properties_than_fit_one_conjunction_are_all_decided_on_words() {
    let mut system = System::new("numbers");
    let count = counter(&mut system, Sort::Int, 10);
    for value in 0..600 {
        let limit = system.terms.int(1 - value);
        let bad = system.terms.lt(count, limit);
        system.properties.push(Property::new("p", PropertyKind::Invariant, bad));
    }
    system.finish().unwrap();
    let result = race(&system, &engines(&["kind"]), &options(None), &mut |_| {});
    assert_eq!(failing_step(&result.outcomes[0]), Some(0));
    assert!(result.outcomes[1..].iter().all(is_proved) && result.internal_errors.is_empty());
}

#[test]
fn the_parts_of_a_group_that_took_too_long_inherit_its_lemmas() {
    let (sender, inherited) = mpsc::channel();
    let slow_at_first = scripted(move |task, link| {
        let kept = link.kept_lemmas();
        sender.send(kept.as_ref().map(|lemmas| lemmas.roots.clone())).unwrap();
        while kept.is_none() && link.proceed() {}
        link.keep_lemmas(&mut || Lemmas {
            terms: task.system.terms.clone(),
            roots: vec![Term::TRUE],
        });
    });
    run(&counting(&[20, 21]), &[slow_at_first], &options(None));
    let inherited: Vec<_> = inherited.try_iter().collect();
    assert_eq!(inherited[0], None);
    assert_eq!(
        inherited[1..],
        [(); 3].map(|()| Some(vec![Term::TRUE])),
        "the whole, and two parts"
    );
}
