//! Feedback loops over the reals and in doubles, against their true peaks.

use crate::harness::{Scratch, deferent};

/// The loop `x' = a x + b u + c` from zero, with `u` between -1 and 1. Its output is `x[0]`.
struct LinearLoop {
    a: Vec<Vec<f64>>,
    b: Vec<f64>,
    c: Vec<f64>,
}

impl LinearLoop {
    /// The Euler steps of a plant whose stable poles are drawn at random, in companion form.
    fn random(order: usize, random: &mut fastrand::Rng) -> LinearLoop {
        let mut polynomial = vec![1.0];
        while polynomial.len() <= order {
            let speed = 0.5 + random.f64();
            let factor = match polynomial.len() < order && random.bool() {
                true => vec![speed * speed, speed * (0.6 + random.f64()), 1.0],
                false => vec![speed, 1.0],
            };
            let mut product = vec![0.0; polynomial.len() + factor.len() - 1];
            for (i, p) in polynomial.iter().enumerate() {
                factor.iter().enumerate().for_each(|(j, f)| product[i + j] += p * f);
            }
            polynomial = product;
        }
        let step = |rate: f64| (rate * 100.0).round() / 1000.0;
        let mut a = vec![vec![0.0; order]; order];
        for row in 0..order {
            a[order - 1][row] -= step(polynomial[row]);
            a[row][row] += 1.0;
            if row + 1 < order {
                a[row][row + 1] += step(1.0);
            }
        }
        let into_last = |gain: f64| {
            (0..order).map(|row| if row + 1 == order { step(gain) } else { 0.0 }).collect()
        };
        LinearLoop { a, b: into_last(0.2 + random.f64() / 2.0), c: into_last(random.f64()) }
    }

    /// The greatest output: the free response plus the summed size of the impulse response.
    fn peak(&self) -> f64 {
        let times_a = |x: &[f64]| -> Vec<f64> {
            self.a.iter().map(|row| row.iter().zip(x).map(|(a, x)| a * x).sum()).collect()
        };
        let (mut impulse, mut drive, mut output, mut peak) =
            (self.b.clone(), self.c.clone(), 0.0, 0f64);
        for _ in 0..5000 {
            output += impulse[0].abs() + drive[0];
            (impulse, drive, peak) = (times_a(&impulse), times_a(&drive), peak.max(output));
        }
        peak
    }

    fn moml(&self) -> String {
        let order = self.a.len();
        let mut text = String::from(
            r#"<entity name="m" class="ptolemy.actor.TypedCompositeActor">
            <property name="SR" class="ptolemy.domains.sr.kernel.SRDirector"/>
            <entity name="U" class="ptolemy.actor.lib.Uniform"><property name="lowerBound" value="-1.0"/></entity>
            <relation name="u" class="ptolemy.actor.TypedIORelation"/><link port="U.output" relation="u"/>"#,
        );
        let names: Vec<String> =
            (0..order).map(|at| format!("x{at}")).chain(["u".to_owned()]).collect();
        let mut links = String::new();
        for row in 0..order {
            let factors = self.a[row]
                .iter()
                .chain([&self.b[row]])
                .zip(&names)
                .filter(|entry| *entry.0 != 0.0);
            let (mut sum, mut ports) = (format!("{:.3}", self.c[row]), String::new());
            for (factor, name) in factors {
                sum += &format!(" + ({factor:.3}) * {name}");
                ports += &format!(
                    r#"<port name="{name}" class="ptolemy.actor.TypedIOPort"><property name="input"/></port>"#
                );
                links += &format!(r#"<link port="N{row}.{name}" relation="{name}"/>"#);
            }
            text += &format!(
                r#"<entity name="X{row}" class="ptolemy.domains.sr.lib.NonStrictDelay">
                <property name="initialValue" value="0.0"/></entity>
                <entity name="N{row}" class="ptolemy.actor.lib.Expression">
                <property name="expression" value="{sum}"/>{ports}</entity>
                <relation name="x{row}" class="ptolemy.actor.TypedIORelation"/><link port="X{row}.output" relation="x{row}"/>
                <relation name="n{row}" class="ptolemy.actor.TypedIORelation"/>
                <link port="N{row}.output" relation="n{row}"/><link port="X{row}.input" relation="n{row}"/>"#
            );
        }
        text + &links + "</entity>"
    }
}

fn verdict(model: &str, property: &str, options: &[&str]) -> String {
    let run = deferent(
        &[&["check", model, "-p", property, "-t", "200", "--verdicts-only", "--json"], options]
            .concat(),
    );
    assert!(
        run.code != 4 && run.json()["properties"][0]["certified"] == true,
        "{property}: {run:?}"
    );
    run.json()["properties"][0]["verdict"].as_str().unwrap().to_owned()
}

#[test]
fn random_stable_loops_are_decided_on_both_sides_of_their_peak() {
    let (scratch, mut random) = (Scratch::new(), fastrand::Rng::with_seed(5));
    for (order, numbers) in
        [(1, "machine"), (2, "ideal"), (2, "machine"), (3, "ideal"), (4, "ideal")]
    {
        let plant = LinearLoop::random(order, &mut random);
        let model = scratch.file("loop.xml", plant.moml());
        for (share, expected) in [(1.25, "proved"), (0.99, "falsified")] {
            let property = format!("X0.output <= {:.5}", share * plant.peak());
            assert_eq!(verdict(&model, &property, &["--numbers", numbers]), expected, "{order}");
        }
    }
}

#[test]
fn a_loop_with_a_saturating_actuator_is_bounded() {
    let scratch = Scratch::new();
    let model = scratch.file(
        "servo.x",
        "continuous Servo value: real angle = 0; real speed = 0; real torque;
         equation: torque = min(max(5 * (1 - angle) - 2 * speed, -1), 1);
         der(angle) = speed; der(speed) = torque - 0.4 * speed; end;",
    );
    let options = ["-e", "loops", "--step", "0.05"];
    assert_eq!(verdict(&model, "angle <= 1.6", &options), "proved");
    assert_eq!(verdict(&model, "angle <= 1.05", &options), "falsified");
}

#[test]
fn a_proof_about_doubles_is_stored_and_certified() {
    let scratch = Scratch::new();
    let lag = LinearLoop { a: vec![vec![0.9]], b: vec![0.0], c: vec![0.1] };
    let (model, proof) = (scratch.file("lag.xml", lag.moml()), scratch.path("proof.json"));
    let options = ["--numbers", "machine", "--certificate", &proof];
    assert_eq!(verdict(&model, "X0.output <= 1.1", &options), "proved");
    assert_eq!(deferent(&["certify", &model, &proof]).code, 0);
    let faster = LinearLoop { c: vec![0.2], ..lag };
    assert_eq!(deferent(&["certify", &scratch.file("lag.xml", faster.moml()), &proof]).code, 3);
}
