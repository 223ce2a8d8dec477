//! Small MoML models, written in a line or two.

/// A property for each `name=value` of `settings`, which `;` separates.
fn properties(settings: &str) -> String {
    let escaped = settings.replace('&', "\u{1}").replace('<', "\u{2}");
    let each =
        escaped.split(';').filter_map(|setting| setting.split_once('=')).map(|(name, value)| {
            let class = "ptolemy.data.expr.Parameter";
            format!(r#"<property name="{}" class="{class}" value="{value}"/>"#, name.trim())
        });
    each.collect::<String>().replace('\u{1}', "&amp;").replace('\u{2}', "&lt;")
}

pub fn parameter(setting: &str) -> String {
    properties(setting)
}

/// An actor of `ptolemy.actor.lib`, unless its class has a dot.
pub fn actor(name: &str, class: &str, settings: &str) -> String {
    let package = if class.contains('.') { "" } else { "actor.lib." };
    format!(
        r#"<entity name="{name}" class="ptolemy.{package}{class}">{}</entity>"#,
        properties(settings)
    )
}

/// An Expression actor with the input `x`.
pub fn expression(name: &str, text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;");
    let inner = format!(r#"<property name="expression" value="{text}"/>{}"#, port("x", "input"));
    format!(r#"<entity name="{name}" class="ptolemy.actor.lib.Expression">{inner}</entity>"#)
}

pub fn port(name: &str, direction: &str) -> String {
    format!(
        r#"<port name="{name}" class="ptolemy.actor.TypedIOPort"><property name="{direction}"/></port>"#
    )
}

/// One relation for each list of ports. `;` separates the lists, and a blank the ports.
pub fn wires(lists: &str) -> String {
    let wire = |(at, ports): (usize, &str)| {
        let link = |port| format!(r#"<link port="{port}" relation="r{at}"/>"#);
        let links: String = ports.split_whitespace().map(link).collect();
        format!(r#"<relation name="r{at}" class="ptolemy.actor.TypedIORelation"/>{links}"#)
    };
    lists.split(';').enumerate().map(wire).collect()
}

/// A composite under the director of `domain`, such as `SR`, or without one if that is empty.
pub fn composite(name: &str, domain: &str, contents: &[String]) -> String {
    let class = format!("ptolemy.domains.{}.kernel.{domain}Director", domain.to_lowercase());
    let director = format!(r#"<property name="Director" class="{class}"/>"#);
    let (director, contents) = (if domain.is_empty() { "" } else { &director }, contents.concat());
    format!(
        r#"<entity name="{name}" class="ptolemy.actor.TypedCompositeActor">{director}{contents}</entity>"#
    )
}

/// A composite with the ports `in` and `out`, which sends `text` of its input `x` at once.
pub fn stage(name: &str, domain: &str, text: &str) -> String {
    let ports = [port("in", "input"), port("out", "output")].concat();
    composite(name, domain, &[ports, expression("F", text), wires("in F.x; F.output out")])
}

/// As [`stage`] under SR, but it sends 0 at first and each result a tick later.
pub fn delayed_stage(name: &str, domain: &str, text: &str) -> String {
    let ports = [port("in", "input"), port("out", "output")].concat();
    let delay = actor("D", "domains.sr.lib.NonStrictDelay", "initialValue=0");
    let wires = wires("in F.x; F.output D.input; D.output out");
    composite(name, domain, &[ports, expression("F", text), delay, wires])
}
