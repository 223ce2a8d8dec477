//! The released Rust API, written by `scripts/pin_api.py`. It must compile; never edit it.
#![allow(warnings, clippy::all)]

// deferent::model::Abstraction
const _: () = { fn pin(value: &deferent::model::Abstraction) { match value { deferent::model::Abstraction { what: f0, inputs: f1, permitted: f2 } => { let _: &deferent::model::Diagnostic = f0; let _: &Vec<deferent::model::Term> = f1; let _: &bool = f2; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Abstraction) { has::<deferent::model::Abstraction>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Abstraction) { has::<deferent::model::Abstraction>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Abstraction) { has::<deferent::model::Abstraction>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Abstraction) { has::<deferent::model::Abstraction>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Abstraction) { has::<deferent::model::Abstraction>() } };

// deferent::model::ArrayValue
const _: () = { fn pin(value: &deferent::model::ArrayValue) { match value { deferent::model::ArrayValue { .. } => {  } } } };
const _: () = { trait Pin { fn pin(a0: deferent::model::Scalar, a1: deferent::model::Value) -> deferent::model::ArrayValue where Self: Sized; } impl Pin for deferent::model::ArrayValue { fn pin(a0: deferent::model::Scalar, a1: deferent::model::Value) -> deferent::model::ArrayValue { deferent::model::ArrayValue::filled(a0, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> &deferent::model::Value where Self: Sized; } impl Pin for deferent::model::ArrayValue { fn pin(self: &Self) -> &deferent::model::Value { deferent::model::ArrayValue::default_element(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> impl Iterator<Item = (&deferent::model::Value, &deferent::model::Value,)> where Self: Sized; } impl Pin for deferent::model::ArrayValue { fn pin(self: &Self) -> impl Iterator<Item = (&deferent::model::Value, &deferent::model::Value,)> { deferent::model::ArrayValue::entries(self) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &deferent::model::Value) -> &deferent::model::Value where Self: Sized; } impl Pin for deferent::model::ArrayValue { fn pin(self: &Self, a1: &deferent::model::Value) -> &deferent::model::Value { deferent::model::ArrayValue::get(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Value, a2: deferent::model::Value) where Self: Sized; } impl Pin for deferent::model::ArrayValue { fn pin(self: &mut Self, a1: deferent::model::Value, a2: deferent::model::Value) { deferent::model::ArrayValue::set(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &deferent::model::ArrayValue) -> bool where Self: Sized; } impl Pin for deferent::model::ArrayValue { fn pin(self: &Self, a1: &deferent::model::ArrayValue) -> bool { deferent::model::ArrayValue::same_elements(self, a1) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::ArrayValue) { has::<deferent::model::ArrayValue>() } };

// deferent::model::Bits
const _: () = { fn pin(value: &deferent::model::Bits) { match value { deferent::model::Bits { .. } => {  } } } };
const _: () = { trait Pin { fn pin(a0: u32, a1: impl Into<deferent::model::Integer>) -> deferent::model::Bits where Self: Sized; } impl Pin for deferent::model::Bits { fn pin(a0: u32, a1: impl Into<deferent::model::Integer>) -> deferent::model::Bits { deferent::model::Bits::new(a0, a1) } } };
const _: () = { trait Pin { fn pin(a0: impl IntoIterator<Item = bool>) -> deferent::model::Bits where Self: Sized; } impl Pin for deferent::model::Bits { fn pin(a0: impl IntoIterator<Item = bool>) -> deferent::model::Bits { deferent::model::Bits::from_bits(a0) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> u32 where Self: Sized; } impl Pin for deferent::model::Bits { fn pin(self: &Self) -> u32 { deferent::model::Bits::width(self) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: u32) -> bool where Self: Sized; } impl Pin for deferent::model::Bits { fn pin(self: &Self, a1: u32) -> bool { deferent::model::Bits::bit(self, a1) } } };
const _: () = { fn pin() { let _ = deferent::model::Bits::unsigned; } };
const _: () = { trait Pin { fn pin(self: &Self) -> deferent::model::Integer where Self: Sized; } impl Pin for deferent::model::Bits { fn pin(self: &Self) -> deferent::model::Integer { deferent::model::Bits::signed(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> bool where Self: Sized; } impl Pin for deferent::model::Bits { fn pin(self: &Self) -> bool { deferent::model::Bits::is_negative(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> bool where Self: Sized; } impl Pin for deferent::model::Bits { fn pin(self: &Self) -> bool { deferent::model::Bits::is_zero(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> bool where Self: Sized; } impl Pin for deferent::model::Bits { fn pin(self: &Self) -> bool { deferent::model::Bits::is_all_ones(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::Bits) { has::<deferent::model::Bits>() } };

// deferent::model::Certificate
const _: () = { fn pin(value: &deferent::model::Certificate) { match value { deferent::model::Certificate { lemmas: f0, depth: f1, simple_path: f2, aids: f3, .. } => { let _: &deferent::model::Lemmas = f0; let _: &usize = f1; let _: &bool = f2; let _: &std::ops::Range<usize> = f3; } } } };
const _: () = { trait Pin { fn pin() -> deferent::model::Certificate where Self: Sized; } impl Pin for deferent::model::Certificate { fn pin() -> deferent::model::Certificate { deferent::model::Certificate::absent() } } };
const _: () = { trait Pin { fn pin(self: &Self) -> bool where Self: Sized; } impl Pin for deferent::model::Certificate { fn pin(self: &Self) -> bool { deferent::model::Certificate::is_absent(self) } } };
const _: () = { trait Pin { fn pin(a0: deferent::model::Terms, a1: Vec<deferent::model::Term>) -> deferent::model::Certificate where Self: Sized; } impl Pin for deferent::model::Certificate { fn pin(a0: deferent::model::Terms, a1: Vec<deferent::model::Term>) -> deferent::model::Certificate { deferent::model::Certificate::inductive(a0, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> Vec<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::Certificate { fn pin(self: &Self) -> Vec<deferent::model::Term> { deferent::model::Certificate::roots_without_aids(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Certificate) { has::<deferent::model::Certificate>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Certificate) { has::<deferent::model::Certificate>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Certificate) { has::<deferent::model::Certificate>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Certificate) { has::<deferent::model::Certificate>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Certificate) { has::<deferent::model::Certificate>() } };

// deferent::model::Component
const _: () = { fn pin(value: &deferent::model::Component) { match value { deferent::model::Component { path: f0, class: f1, parent: f2, place: f3, position: f4, .. } => { let _: &String = f0; let _: &String = f1; let _: &Option<deferent::model::ComponentId> = f2; let _: &Option<deferent::model::Place> = f3; let _: &Option<(f64, f64,)> = f4; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Component) { has::<deferent::model::Component>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Component) { has::<deferent::model::Component>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Component) { has::<deferent::model::Component>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Component) { has::<deferent::model::Component>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Component) { has::<deferent::model::Component>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::model::Component) { has::<deferent::model::Component>() } };

// deferent::model::ComponentId
const _: () = { fn pin(value: &deferent::model::ComponentId) { match value { deferent::model::ComponentId { 0: f0 } => { let _: &usize = f0; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::ComponentId) { has::<deferent::model::ComponentId>() } };

// deferent::model::Constraint
const _: () = { fn pin(value: &deferent::model::Constraint) { match value { deferent::model::Constraint { name: f0, term: f1 } => { let _: &String = f0; let _: &deferent::model::Term = f1; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Constraint) { has::<deferent::model::Constraint>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Constraint) { has::<deferent::model::Constraint>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Constraint) { has::<deferent::model::Constraint>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Constraint) { has::<deferent::model::Constraint>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Constraint) { has::<deferent::model::Constraint>() } };

// deferent::model::Datum
const _: () = { fn pin(value: &deferent::model::Datum) { match value { deferent::model::Datum::Scalar { 0: f0, 1: f1 } => { let _: &deferent::model::Term = f0; let _: &deferent::model::Style = f1; } deferent::model::Datum::Array { items: f0, length: f1 } => { let _: &Vec<deferent::model::Datum> = f0; let _: &Option<deferent::model::Term> = f1; } deferent::model::Datum::Record { 0: f0 } => { let _: &Vec<(String, deferent::model::Datum,)> = f0; } deferent::model::Datum::Each { 0: f0 } => { let _: &Vec<(deferent::model::Term, deferent::model::Datum,)> = f0; } deferent::model::Datum::Phrase { 0: f0 } => { let _: &Vec<(deferent::model::Term, deferent::model::Datum,)> = f0; } _ => {} } } };
const _: () = { trait Pin { fn pin(a0: deferent::model::Term) -> deferent::model::Datum where Self: Sized; } impl Pin for deferent::model::Datum { fn pin(a0: deferent::model::Term) -> deferent::model::Datum { deferent::model::Datum::plain(a0) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &mut Vec<deferent::model::Term>) where Self: Sized; } impl Pin for deferent::model::Datum { fn pin(self: &Self, a1: &mut Vec<deferent::model::Term>) { deferent::model::Datum::collect_terms(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &deferent::model::Terms, a2: &dyn Fn(deferent::model::Term) -> deferent::model::Value) -> String where Self: Sized; } impl Pin for deferent::model::Datum { fn pin(self: &Self, a1: &deferent::model::Terms, a2: &dyn Fn(deferent::model::Term) -> deferent::model::Value) -> String { deferent::model::Datum::format(self, a1, a2) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Datum) { has::<deferent::model::Datum>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Datum) { has::<deferent::model::Datum>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Datum) { has::<deferent::model::Datum>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Datum) { has::<deferent::model::Datum>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Datum) { has::<deferent::model::Datum>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Datum) { has::<deferent::model::Datum>() } };

// deferent::model::DeclaredProperty
const _: () = { fn pin(value: &deferent::model::DeclaredProperty) { match value { deferent::model::DeclaredProperty { name: f0, text: f1, place: f2 } => { let _: &String = f0; let _: &String = f1; let _: &Option<deferent::model::Place> = f2; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::DeclaredProperty) { has::<deferent::model::DeclaredProperty>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::DeclaredProperty) { has::<deferent::model::DeclaredProperty>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::DeclaredProperty) { has::<deferent::model::DeclaredProperty>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::DeclaredProperty) { has::<deferent::model::DeclaredProperty>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::DeclaredProperty) { has::<deferent::model::DeclaredProperty>() } };

// deferent::model::Diagnostic
const _: () = { fn pin(value: &deferent::model::Diagnostic) { match value { deferent::model::Diagnostic { message: f0, place: f1, notes: f2, .. } => { let _: &String = f0; let _: &Option<deferent::model::Place> = f1; let _: &Vec<String> = f2; } } } };
const _: () = { trait Pin { fn pin(a0: impl Into<String>) -> deferent::model::Diagnostic where Self: Sized; } impl Pin for deferent::model::Diagnostic { fn pin(a0: impl Into<String>) -> deferent::model::Diagnostic { deferent::model::Diagnostic::new(a0) } } };
const _: () = { trait Pin { fn pin(a0: impl Into<Option<deferent::model::Place>>, a1: impl Into<String>) -> deferent::model::Diagnostic where Self: Sized; } impl Pin for deferent::model::Diagnostic { fn pin(a0: impl Into<Option<deferent::model::Place>>, a1: impl Into<String>) -> deferent::model::Diagnostic { deferent::model::Diagnostic::at(a0, a1) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: impl Into<String>) -> deferent::model::Diagnostic where Self: Sized; } impl Pin for deferent::model::Diagnostic { fn pin(self: Self, a1: impl Into<String>) -> deferent::model::Diagnostic { deferent::model::Diagnostic::with_note(self, a1) } } };
const _: () = { trait Pin { fn pin<S: AsRef<str>>(self: Self, a1: &str, a2: impl IntoIterator<Item = S>) -> deferent::model::Diagnostic where Self: Sized; } impl Pin for deferent::model::Diagnostic { fn pin<S: AsRef<str>>(self: Self, a1: &str, a2: impl IntoIterator<Item = S>) -> deferent::model::Diagnostic { deferent::model::Diagnostic::suggesting(self, a1, a2) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Diagnostic) { has::<deferent::model::Diagnostic>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Diagnostic) { has::<deferent::model::Diagnostic>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Diagnostic) { has::<deferent::model::Diagnostic>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Diagnostic) { has::<deferent::model::Diagnostic>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Diagnostic) { has::<deferent::model::Diagnostic>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Diagnostic) { has::<deferent::model::Diagnostic>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Diagnostic) { has::<deferent::model::Diagnostic>() } };
const _: () = { fn has<T: std::fmt::Display>() {} fn pin(_: &deferent::model::Diagnostic) { has::<deferent::model::Diagnostic>() } };
const _: () = { fn has<T: std::error::Error>() {} fn pin(_: &deferent::model::Diagnostic) { has::<deferent::model::Diagnostic>() } };
const _: () = { fn has<T: From<deferent::model::Diagnostic>>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };

// deferent::model::Diagnostics
const _: () = { fn pin(value: &deferent::model::Diagnostics) { match value { deferent::model::Diagnostics { 0: f0 } => { let _: &Vec<deferent::model::Diagnostic> = f0; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: From<deferent::model::Diagnostic>>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: std::fmt::Display>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };
const _: () = { fn has<T: std::error::Error>() {} fn pin(_: &deferent::model::Diagnostics) { has::<deferent::model::Diagnostics>() } };

// deferent::model::Double
const _: () = { fn pin(value: &deferent::model::Double) { match value { deferent::model::Double { .. } => {  } } } };
const _: () = { trait Pin { fn pin(self: Self) -> f64 where Self: Sized; } impl Pin for deferent::model::Double { fn pin(self: Self) -> f64 { deferent::model::Double::get(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::Double) { has::<deferent::model::Double>() } };

// deferent::model::Draw
const _: () = { fn pin(value: &deferent::model::Draw) { match value { deferent::model::Draw::Any {  } => {  } deferent::model::Draw::Zero {  } => {  } deferent::model::Draw::Bernoulli { probability: f0 } => { let _: &f64 = f0; } deferent::model::Draw::Uniform { low: f0, high: f1 } => { let _: &f64 = f0; let _: &f64 = f1; } deferent::model::Draw::Gaussian { mean: f0, deviation: f1 } => { let _: &f64 = f0; let _: &f64 = f1; } deferent::model::Draw::Exponential { mean: f0 } => { let _: &f64 = f0; } deferent::model::Draw::Computed { 0: f0 } => { let _: &deferent::model::Term = f0; } _ => {} } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Draw) { has::<deferent::model::Draw>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Draw) { has::<deferent::model::Draw>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Draw) { has::<deferent::model::Draw>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Draw) { has::<deferent::model::Draw>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::Draw) { has::<deferent::model::Draw>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Draw) { has::<deferent::model::Draw>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Draw) { has::<deferent::model::Draw>() } };

// deferent::model::Engine
const _: () = { struct Pin; impl deferent::model::Engine for Pin { fn name(self: &Self) -> &str { loop {} } fn summary(self: &Self) -> &str { loop {} } fn run(self: &Self, a1: &deferent::model::Task, a2: &deferent::model::Lane, a3: &std::sync::Arc<dyn deferent::model::Link>) -> Result<(), deferent::model::GaveUp> { loop {} } } };
const _: () = { struct Pin; impl deferent::model::Engine for Pin { fn name(self: &Self) -> &str { loop {} } fn summary(self: &Self) -> &str { loop {} } fn lanes(self: &Self, a1: &deferent::model::Task) -> Result<Vec<deferent::model::Lane>, deferent::model::GaveUp> { loop {} } fn run(self: &Self, a1: &deferent::model::Task, a2: &deferent::model::Lane, a3: &std::sync::Arc<dyn deferent::model::Link>) -> Result<(), deferent::model::GaveUp> { loop {} } } };
const _: () = { fn pin(_: &dyn deferent::model::Engine) {} };

// deferent::model::EnumId
const _: () = { fn pin(value: &deferent::model::EnumId) { match value { deferent::model::EnumId { .. } => {  } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::EnumId) { has::<deferent::model::EnumId>() } };

// deferent::model::Frontend
const _: () = { struct Pin; impl deferent::model::Frontend for Pin { fn name(self: &Self) -> &str { loop {} } fn summary(self: &Self) -> &str { loop {} } fn extensions(self: &Self) -> &[&str] { loop {} } fn load(self: &Self, a1: &std::path::Path, a2: &deferent::model::LoadOptions) -> Result<deferent::model::System, deferent::model::Diagnostics> { loop {} } } };
const _: () = { struct Pin; impl deferent::model::Frontend for Pin { fn name(self: &Self) -> &str { loop {} } fn summary(self: &Self) -> &str { loop {} } fn extensions(self: &Self) -> &[&str] { loop {} } fn reads(self: &Self, a1: &std::path::Path) -> bool { loop {} } fn load(self: &Self, a1: &std::path::Path, a2: &deferent::model::LoadOptions) -> Result<deferent::model::System, deferent::model::Diagnostics> { loop {} } } };
const _: () = { fn pin(_: &dyn deferent::model::Frontend) {} };

// deferent::model::GaveUp
const _: () = { fn pin(value: &deferent::model::GaveUp) { match value { deferent::model::GaveUp { 0: f0 } => { let _: &String = f0; } } } };
const _: () = { trait Pin { fn pin(a0: impl Into<String>) -> deferent::model::GaveUp where Self: Sized; } impl Pin for deferent::model::GaveUp { fn pin(a0: impl Into<String>) -> deferent::model::GaveUp { deferent::model::GaveUp::new(a0) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::GaveUp) { has::<deferent::model::GaveUp>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::GaveUp) { has::<deferent::model::GaveUp>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::GaveUp) { has::<deferent::model::GaveUp>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::GaveUp) { has::<deferent::model::GaveUp>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::GaveUp) { has::<deferent::model::GaveUp>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::GaveUp) { has::<deferent::model::GaveUp>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::GaveUp) { has::<deferent::model::GaveUp>() } };

// deferent::model::Input
const _: () = { fn pin(value: &deferent::model::Input) { match value { deferent::model::Input { var: f0, draw: f1, .. } => { let _: &deferent::model::Term = f0; let _: &deferent::model::Draw = f1; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Input) { has::<deferent::model::Input>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Input) { has::<deferent::model::Input>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Input) { has::<deferent::model::Input>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Input) { has::<deferent::model::Input>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Input) { has::<deferent::model::Input>() } };

// deferent::model::Integer
const _: () = { use deferent::model::Integer; };

// deferent::model::Justice
const _: () = { fn pin(value: &deferent::model::Justice) { match value { deferent::model::Justice { name: f0, recurring: f1 } => { let _: &String = f0; let _: &Vec<deferent::model::Term> = f1; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Justice) { has::<deferent::model::Justice>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Justice) { has::<deferent::model::Justice>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Justice) { has::<deferent::model::Justice>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Justice) { has::<deferent::model::Justice>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Justice) { has::<deferent::model::Justice>() } };

// deferent::model::Lane
const _: () = { fn pin(value: &deferent::model::Lane) { match value { deferent::model::Lane { label: f0, variant: f1, weight: f2, takes_many: f3, .. } => { let _: &String = f0; let _: &usize = f1; let _: &u32 = f2; let _: &bool = f3; } } } };
const _: () = { trait Pin { fn pin(a0: impl Into<String>) -> deferent::model::Lane where Self: Sized; } impl Pin for deferent::model::Lane { fn pin(a0: impl Into<String>) -> deferent::model::Lane { deferent::model::Lane::new(a0) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Lane) { has::<deferent::model::Lane>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Lane) { has::<deferent::model::Lane>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Lane) { has::<deferent::model::Lane>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Lane) { has::<deferent::model::Lane>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Lane) { has::<deferent::model::Lane>() } };

// deferent::model::Lemmas
const _: () = { fn pin(value: &deferent::model::Lemmas) { match value { deferent::model::Lemmas { terms: f0, roots: f1 } => { let _: &deferent::model::Terms = f0; let _: &Vec<deferent::model::Term> = f1; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Lemmas) { has::<deferent::model::Lemmas>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Lemmas) { has::<deferent::model::Lemmas>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Lemmas) { has::<deferent::model::Lemmas>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Lemmas) { has::<deferent::model::Lemmas>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Lemmas) { has::<deferent::model::Lemmas>() } };

// deferent::model::Link
const _: () = { struct Pin; impl deferent::model::Link for Pin { fn proceed(self: &Self) -> bool { loop {} } fn proceed_when(self: &Self, a1: &dyn Fn() -> bool) -> bool { loop {} } fn cancelled(self: &Self) -> bool { loop {} } fn is_open(self: &Self, a1: usize) -> bool { loop {} } fn report(self: &Self, a1: &[usize], a2: deferent::model::Verdict) -> bool { loop {} } fn clear(self: &Self, a1: usize, a2: usize) { loop {} } fn cleared(self: &Self, a1: usize) -> usize { loop {} } fn progress(self: &Self, a1: deferent::model::Progress) { loop {} } fn share(self: &Self, a1: deferent::model::Lemmas) { loop {} } fn shared(self: &Self, a1: usize) -> Vec<std::sync::Arc<deferent::model::Lemmas>> { loop {} } } };
const _: () = { struct Pin; impl deferent::model::Link for Pin { fn proceed(self: &Self) -> bool { loop {} } fn proceed_when(self: &Self, a1: &dyn Fn() -> bool) -> bool { loop {} } fn cancelled(self: &Self) -> bool { loop {} } fn is_open(self: &Self, a1: usize) -> bool { loop {} } fn report(self: &Self, a1: &[usize], a2: deferent::model::Verdict) -> bool { loop {} } fn clear(self: &Self, a1: usize, a2: usize) { loop {} } fn cleared(self: &Self, a1: usize) -> usize { loop {} } fn progress(self: &Self, a1: deferent::model::Progress) { loop {} } fn share(self: &Self, a1: deferent::model::Lemmas) { loop {} } fn shared(self: &Self, a1: usize) -> Vec<std::sync::Arc<deferent::model::Lemmas>> { loop {} } } };
const _: () = { fn pin(_: &dyn deferent::model::Link) {} };

// deferent::model::LoadOptions
const _: () = { fn pin(value: &deferent::model::LoadOptions) { match value { deferent::model::LoadOptions { numbers: f0, overrides: f1, class_path: f2, abstract_unknown: f3, overflow: f4, step: f5, .. } => { let _: &deferent::Numbers = f0; let _: &Vec<(String, String,)> = f1; let _: &Vec<std::path::PathBuf> = f2; let _: &bool = f3; let _: &bool = f4; let _: &Option<deferent::model::Rational> = f5; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::LoadOptions) { has::<deferent::model::LoadOptions>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::LoadOptions) { has::<deferent::model::LoadOptions>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::LoadOptions) { has::<deferent::model::LoadOptions>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::LoadOptions) { has::<deferent::model::LoadOptions>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::LoadOptions) { has::<deferent::model::LoadOptions>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::model::LoadOptions) { has::<deferent::model::LoadOptions>() } };

// deferent::model::Machine
const _: () = { fn pin(value: &deferent::model::Machine) { match value { deferent::model::Machine { path: f0, owner: f1, states: f2, transitions: f3, .. } => { let _: &String = f0; let _: &Option<deferent::model::ComponentId> = f1; let _: &Vec<deferent::model::MachineState> = f2; let _: &Vec<deferent::model::MachineTransition> = f3; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Machine) { has::<deferent::model::Machine>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Machine) { has::<deferent::model::Machine>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Machine) { has::<deferent::model::Machine>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Machine) { has::<deferent::model::Machine>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Machine) { has::<deferent::model::Machine>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::model::Machine) { has::<deferent::model::Machine>() } };

// deferent::model::MachineState
const _: () = { fn pin(value: &deferent::model::MachineState) { match value { deferent::model::MachineState { name: f0, active: f1, place: f2, position: f3 } => { let _: &String = f0; let _: &deferent::model::Term = f1; let _: &Option<deferent::model::Place> = f2; let _: &Option<(f64, f64,)> = f3; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::MachineState) { has::<deferent::model::MachineState>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::MachineState) { has::<deferent::model::MachineState>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::MachineState) { has::<deferent::model::MachineState>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::MachineState) { has::<deferent::model::MachineState>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::MachineState) { has::<deferent::model::MachineState>() } };

// deferent::model::MachineTransition
const _: () = { fn pin(value: &deferent::model::MachineTransition) { match value { deferent::model::MachineTransition { from: f0, to: f1, label: f2, taken: f3, place: f4 } => { let _: &usize = f0; let _: &usize = f1; let _: &String = f2; let _: &deferent::model::Term = f3; let _: &Option<deferent::model::Place> = f4; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::MachineTransition) { has::<deferent::model::MachineTransition>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::MachineTransition) { has::<deferent::model::MachineTransition>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::MachineTransition) { has::<deferent::model::MachineTransition>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::MachineTransition) { has::<deferent::model::MachineTransition>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::MachineTransition) { has::<deferent::model::MachineTransition>() } };

// deferent::model::MathFunction
const _: () = { fn pin(value: &deferent::model::MathFunction) { match value { deferent::model::MathFunction::Sin {  } => {  } deferent::model::MathFunction::Cos {  } => {  } deferent::model::MathFunction::Tan {  } => {  } deferent::model::MathFunction::Asin {  } => {  } deferent::model::MathFunction::Acos {  } => {  } deferent::model::MathFunction::Atan {  } => {  } deferent::model::MathFunction::Exp {  } => {  } deferent::model::MathFunction::Ln {  } => {  } deferent::model::MathFunction::Sqrt {  } => {  } deferent::model::MathFunction::Pow {  } => {  } } } };
const _: () = { trait Pin { fn pin(self: Self) -> &'static str where Self: Sized; } impl Pin for deferent::model::MathFunction { fn pin(self: Self) -> &'static str { deferent::model::MathFunction::name(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::MathFunction) { has::<deferent::model::MathFunction>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::MathFunction) { has::<deferent::model::MathFunction>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::MathFunction) { has::<deferent::model::MathFunction>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::MathFunction) { has::<deferent::model::MathFunction>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::MathFunction) { has::<deferent::model::MathFunction>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::MathFunction) { has::<deferent::model::MathFunction>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::MathFunction) { has::<deferent::model::MathFunction>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::MathFunction) { has::<deferent::model::MathFunction>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::MathFunction) { has::<deferent::model::MathFunction>() } };

// deferent::model::Op
const _: () = { fn pin(value: &deferent::model::Op) { match value { deferent::model::Op::Const { 0: f0 } => { let _: &u32 = f0; } deferent::model::Op::Var { 0: f0 } => { let _: &u32 = f0; } deferent::model::Op::Not {  } => {  } deferent::model::Op::And {  } => {  } deferent::model::Op::Or {  } => {  } deferent::model::Op::Xor {  } => {  } deferent::model::Op::Ite {  } => {  } deferent::model::Op::Eq {  } => {  } deferent::model::Op::Neg {  } => {  } deferent::model::Op::Add {  } => {  } deferent::model::Op::Sub {  } => {  } deferent::model::Op::Mul {  } => {  } deferent::model::Op::Div {  } => {  } deferent::model::Op::Rem {  } => {  } deferent::model::Op::Lt {  } => {  } deferent::model::Op::Le {  } => {  } deferent::model::Op::DivEuclid {  } => {  } deferent::model::Op::ModEuclid {  } => {  } deferent::model::Op::UnsignedDiv {  } => {  } deferent::model::Op::UnsignedRem {  } => {  } deferent::model::Op::UnsignedLt {  } => {  } deferent::model::Op::UnsignedLe {  } => {  } deferent::model::Op::SignedMod {  } => {  } deferent::model::Op::ShiftLeft {  } => {  } deferent::model::Op::ShiftRightLogical {  } => {  } deferent::model::Op::ShiftRightArithmetic {  } => {  } deferent::model::Op::Concat {  } => {  } deferent::model::Op::Extract { high: f0, low: f1 } => { let _: &u32 = f0; let _: &u32 = f1; } deferent::model::Op::ZeroExtend { 0: f0 } => { let _: &u32 = f0; } deferent::model::Op::SignExtend { 0: f0 } => { let _: &u32 = f0; } deferent::model::Op::Select {  } => {  } deferent::model::Op::Store {  } => {  } deferent::model::Op::ConstArray { 0: f0 } => { let _: &deferent::model::Scalar = f0; } deferent::model::Op::ToReal {  } => {  } deferent::model::Op::Floor {  } => {  } deferent::model::Op::BitsToInt {  } => {  } deferent::model::Op::IntToBits { 0: f0 } => { let _: &u32 = f0; } deferent::model::Op::BitsToFloat {  } => {  } deferent::model::Op::FloatToBits { 0: f0 } => { let _: &u32 = f0; } deferent::model::Op::FloatEq {  } => {  } deferent::model::Op::FloatFloor {  } => {  } deferent::model::Op::Math { 0: f0 } => { let _: &deferent::model::MathFunction = f0; } } } };
const _: () = { trait Pin { fn pin(self: Self, a1: &[deferent::model::Sort]) -> Result<deferent::model::Sort, deferent::model::SortError> where Self: Sized; } impl Pin for deferent::model::Op { fn pin(self: Self, a1: &[deferent::model::Sort]) -> Result<deferent::model::Sort, deferent::model::SortError> { deferent::model::Op::result_sort(self, a1) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Op) { has::<deferent::model::Op>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Op) { has::<deferent::model::Op>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Op) { has::<deferent::model::Op>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Op) { has::<deferent::model::Op>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::Op) { has::<deferent::model::Op>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Op) { has::<deferent::model::Op>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Op) { has::<deferent::model::Op>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Op) { has::<deferent::model::Op>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::Op) { has::<deferent::model::Op>() } };

// deferent::model::Place
const _: () = { fn pin(value: &deferent::model::Place) { match value { deferent::model::Place { file: f0, line: f1, column: f2 } => { let _: &std::sync::Arc<std::path::Path> = f0; let _: &u32 = f1; let _: &u32 = f2; } } } };
const _: () = { trait Pin { fn pin(a0: &std::path::Path) -> deferent::model::Place where Self: Sized; } impl Pin for deferent::model::Place { fn pin(a0: &std::path::Path) -> deferent::model::Place { deferent::model::Place::whole_file(a0) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Place) { has::<deferent::model::Place>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Place) { has::<deferent::model::Place>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Place) { has::<deferent::model::Place>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Place) { has::<deferent::model::Place>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Place) { has::<deferent::model::Place>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Place) { has::<deferent::model::Place>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Place) { has::<deferent::model::Place>() } };
const _: () = { fn has<T: std::fmt::Display>() {} fn pin(_: &deferent::model::Place) { has::<deferent::model::Place>() } };

// deferent::model::Progress
const _: () = { fn pin(value: &deferent::model::Progress) { match value { deferent::model::Progress { depth: f0, lemmas: f1 } => { let _: &usize = f0; let _: &usize = f1; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Progress) { has::<deferent::model::Progress>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Progress) { has::<deferent::model::Progress>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Progress) { has::<deferent::model::Progress>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Progress) { has::<deferent::model::Progress>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::Progress) { has::<deferent::model::Progress>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Progress) { has::<deferent::model::Progress>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::model::Progress) { has::<deferent::model::Progress>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Progress) { has::<deferent::model::Progress>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Progress) { has::<deferent::model::Progress>() } };

// deferent::model::Property
const _: () = { fn pin(value: &deferent::model::Property) { match value { deferent::model::Property { name: f0, kind: f1, bad: f2, place: f3, owner: f4, .. } => { let _: &String = f0; let _: &deferent::model::PropertyKind = f1; let _: &deferent::model::Term = f2; let _: &Option<deferent::model::Place> = f3; let _: &Option<deferent::model::ComponentId> = f4; } } } };
const _: () = { trait Pin { fn pin(a0: impl Into<String>, a1: deferent::model::PropertyKind, a2: deferent::model::Term) -> deferent::model::Property where Self: Sized; } impl Pin for deferent::model::Property { fn pin(a0: impl Into<String>, a1: deferent::model::PropertyKind, a2: deferent::model::Term) -> deferent::model::Property { deferent::model::Property::new(a0, a1, a2) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Property) { has::<deferent::model::Property>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Property) { has::<deferent::model::Property>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Property) { has::<deferent::model::Property>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Property) { has::<deferent::model::Property>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Property) { has::<deferent::model::Property>() } };

// deferent::model::PropertyKind
const _: () = { fn pin(value: &deferent::model::PropertyKind) { match value { deferent::model::PropertyKind::Invariant {  } => {  } deferent::model::PropertyKind::Fault {  } => {  } _ => {} } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::PropertyKind) { has::<deferent::model::PropertyKind>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::PropertyKind) { has::<deferent::model::PropertyKind>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::PropertyKind) { has::<deferent::model::PropertyKind>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::PropertyKind) { has::<deferent::model::PropertyKind>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::PropertyKind) { has::<deferent::model::PropertyKind>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::PropertyKind) { has::<deferent::model::PropertyKind>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::PropertyKind) { has::<deferent::model::PropertyKind>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::PropertyKind) { has::<deferent::model::PropertyKind>() } };

// deferent::model::Rational
const _: () = { use deferent::model::Rational; };

// deferent::model::ReplayError
const _: () = { fn pin(value: &deferent::model::ReplayError) { match value { deferent::model::ReplayError::Malformed { step: f0 } => { let _: &usize = f0; } deferent::model::ReplayError::Restricted { step: f0 } => { let _: &usize = f0; } deferent::model::ReplayError::Inexact {  } => {  } _ => {} } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::ReplayError) { has::<deferent::model::ReplayError>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::ReplayError) { has::<deferent::model::ReplayError>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::ReplayError) { has::<deferent::model::ReplayError>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::ReplayError) { has::<deferent::model::ReplayError>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::ReplayError) { has::<deferent::model::ReplayError>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::ReplayError) { has::<deferent::model::ReplayError>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::ReplayError) { has::<deferent::model::ReplayError>() } };
const _: () = { fn has<T: std::fmt::Display>() {} fn pin(_: &deferent::model::ReplayError) { has::<deferent::model::ReplayError>() } };
const _: () = { fn has<T: std::error::Error>() {} fn pin(_: &deferent::model::ReplayError) { has::<deferent::model::ReplayError>() } };

// deferent::model::Scalar
const _: () = { fn pin(value: &deferent::model::Scalar) { match value { deferent::model::Scalar::Bool {  } => {  } deferent::model::Scalar::Int {  } => {  } deferent::model::Scalar::Real {  } => {  } deferent::model::Scalar::BitVec { 0: f0 } => { let _: &u32 = f0; } deferent::model::Scalar::Float64 {  } => {  } deferent::model::Scalar::Enum { 0: f0 } => { let _: &deferent::model::EnumId = f0; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::Scalar) { has::<deferent::model::Scalar>() } };
const _: () = { fn has<T: From<deferent::model::Scalar>>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };

// deferent::model::Signal
const _: () = { fn pin(value: &deferent::model::Signal) { match value { deferent::model::Signal { name: f0, kind: f1, present: f2, value: f3, owner: f4, is_column: f5, .. } => { let _: &String = f0; let _: &deferent::model::SignalKind = f1; let _: &deferent::model::Term = f2; let _: &deferent::model::Datum = f3; let _: &Option<deferent::model::ComponentId> = f4; let _: &bool = f5; } } } };
const _: () = { trait Pin { fn pin(a0: impl Into<String>, a1: deferent::model::SignalKind, a2: deferent::model::Term, a3: deferent::model::Datum) -> deferent::model::Signal where Self: Sized; } impl Pin for deferent::model::Signal { fn pin(a0: impl Into<String>, a1: deferent::model::SignalKind, a2: deferent::model::Term, a3: deferent::model::Datum) -> deferent::model::Signal { deferent::model::Signal::new(a0, a1, a2, a3) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> String where Self: Sized; } impl Pin for deferent::model::Signal { fn pin(self: &Self) -> String { deferent::model::Signal::column_name(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> Vec<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::Signal { fn pin(self: &Self) -> Vec<deferent::model::Term> { deferent::model::Signal::terms(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Signal) { has::<deferent::model::Signal>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Signal) { has::<deferent::model::Signal>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Signal) { has::<deferent::model::Signal>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Signal) { has::<deferent::model::Signal>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Signal) { has::<deferent::model::Signal>() } };

// deferent::model::SignalId
const _: () = { fn pin(value: &deferent::model::SignalId) { match value { deferent::model::SignalId { 0: f0 } => { let _: &usize = f0; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::SignalId) { has::<deferent::model::SignalId>() } };

// deferent::model::SignalKind
const _: () = { fn pin(value: &deferent::model::SignalKind) { match value { deferent::model::SignalKind::Output {  } => {  } deferent::model::SignalKind::Input {  } => {  } deferent::model::SignalKind::Variable {  } => {  } deferent::model::SignalKind::Parameter {  } => {  } deferent::model::SignalKind::MachineState {  } => {  } deferent::model::SignalKind::Time {  } => {  } _ => {} } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::SignalKind) { has::<deferent::model::SignalKind>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::SignalKind) { has::<deferent::model::SignalKind>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::SignalKind) { has::<deferent::model::SignalKind>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::SignalKind) { has::<deferent::model::SignalKind>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::SignalKind) { has::<deferent::model::SignalKind>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::SignalKind) { has::<deferent::model::SignalKind>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::SignalKind) { has::<deferent::model::SignalKind>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::SignalKind) { has::<deferent::model::SignalKind>() } };

// deferent::model::SignalLink
const _: () = { fn pin(value: &deferent::model::SignalLink) { match value { deferent::model::SignalLink { from: f0, to: f1, when: f2 } => { let _: &deferent::model::SignalId = f0; let _: &deferent::model::SignalId = f1; let _: &deferent::model::Term = f2; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::SignalLink) { has::<deferent::model::SignalLink>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::SignalLink) { has::<deferent::model::SignalLink>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::SignalLink) { has::<deferent::model::SignalLink>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::SignalLink) { has::<deferent::model::SignalLink>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::SignalLink) { has::<deferent::model::SignalLink>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::SignalLink) { has::<deferent::model::SignalLink>() } };

// deferent::model::Simulator
const _: () = { fn pin<'a>(value: &deferent::model::Simulator<'a>) { match value { deferent::model::Simulator { .. } => {  } } } };
const _: () = { trait Pin<'a> { fn pin(a0: &'a deferent::model::System, a1: impl IntoIterator<Item = deferent::model::Term>) -> deferent::model::Simulator<'a> where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(a0: &'a deferent::model::System, a1: impl IntoIterator<Item = deferent::model::Term>) -> deferent::model::Simulator<'a> { deferent::model::Simulator::new(a0, a1) } } };
const _: () = { trait Pin<'a> { fn pin(self: &mut Self, a1: &[(deferent::model::Term, deferent::model::Value,)]) where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(self: &mut Self, a1: &[(deferent::model::Term, deferent::model::Value,)]) { deferent::model::Simulator::step(self, a1) } } };
const _: () = { trait Pin<'a> { fn pin(self: &mut Self, a1: &[(deferent::model::Term, deferent::model::Value,)]) where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(self: &mut Self, a1: &[(deferent::model::Term, deferent::model::Value,)]) { deferent::model::Simulator::retry(self, a1) } } };
const _: () = { trait Pin<'a> { fn pin(self: &mut Self, a1: &mut Vec<(deferent::model::Term, deferent::model::Value,)>) where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(self: &mut Self, a1: &mut Vec<(deferent::model::Term, deferent::model::Value,)>) { deferent::model::Simulator::compute_inputs(self, a1) } } };
const _: () = { trait Pin<'a> { fn pin(self: &mut Self) where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(self: &mut Self) { deferent::model::Simulator::restart(self) } } };
const _: () = { trait Pin<'a> { fn pin(self: &Self, a1: deferent::model::Term) -> &deferent::model::Value where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(self: &Self, a1: deferent::model::Term) -> &deferent::model::Value { deferent::model::Simulator::value(self, a1) } } };
const _: () = { trait Pin<'a> { fn pin(self: &Self, a1: deferent::model::Term) -> bool where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(self: &Self, a1: deferent::model::Term) -> bool { deferent::model::Simulator::holds(self, a1) } } };
const _: () = { trait Pin<'a> { fn pin(self: &Self) -> bool where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(self: &Self) -> bool { deferent::model::Simulator::constraints_hold(self) } } };
const _: () = { trait Pin<'a> { fn pin(self: &Self) -> bool where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(self: &Self) -> bool { deferent::model::Simulator::guards_hold(self) } } };
const _: () = { trait Pin<'a> { fn pin(self: &Self, a1: &deferent::model::Signal) -> String where Self: Sized; } impl<'a> Pin<'a> for deferent::model::Simulator<'a> { fn pin(self: &Self, a1: &deferent::model::Signal) -> String { deferent::model::Simulator::cell(self, a1) } } };
const _: () = { fn has<T: Send>() {} fn pin<'a>(_: &deferent::model::Simulator<'a>) { has::<deferent::model::Simulator<'a>>() } };
const _: () = { fn has<T: Sync>() {} fn pin<'a>(_: &deferent::model::Simulator<'a>) { has::<deferent::model::Simulator<'a>>() } };
const _: () = { fn has<T: Unpin>() {} fn pin<'a>(_: &deferent::model::Simulator<'a>) { has::<deferent::model::Simulator<'a>>() } };
const _: () = { fn has<T: Clone>() {} fn pin<'a>(_: &deferent::model::Simulator<'a>) { has::<deferent::model::Simulator<'a>>() } };

// deferent::model::Sort
const _: () = { fn pin(value: &deferent::model::Sort) { match value { deferent::model::Sort::Bool {  } => {  } deferent::model::Sort::Int {  } => {  } deferent::model::Sort::Real {  } => {  } deferent::model::Sort::BitVec { 0: f0 } => { let _: &u32 = f0; } deferent::model::Sort::Float64 {  } => {  } deferent::model::Sort::Enum { 0: f0 } => { let _: &deferent::model::EnumId = f0; } deferent::model::Sort::Array { index: f0, element: f1 } => { let _: &deferent::model::Scalar = f0; let _: &deferent::model::Scalar = f1; } } } };
const _: () = { trait Pin { fn pin(self: Self) -> Option<deferent::model::Scalar> where Self: Sized; } impl Pin for deferent::model::Sort { fn pin(self: Self) -> Option<deferent::model::Scalar> { deferent::model::Sort::scalar(self) } } };
const _: () = { trait Pin { fn pin(self: Self) -> bool where Self: Sized; } impl Pin for deferent::model::Sort { fn pin(self: Self) -> bool { deferent::model::Sort::is_numeric(self) } } };
const _: () = { trait Pin { fn pin(self: Self) -> Option<u32> where Self: Sized; } impl Pin for deferent::model::Sort { fn pin(self: Self) -> Option<u32> { deferent::model::Sort::width(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: From<deferent::model::Scalar>>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };
const _: () = { fn has<T: std::fmt::Display>() {} fn pin(_: &deferent::model::Sort) { has::<deferent::model::Sort>() } };

// deferent::model::SortError
const _: () = { fn pin(value: &deferent::model::SortError) { match value { deferent::model::SortError { .. } => {  } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::SortError) { has::<deferent::model::SortError>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::SortError) { has::<deferent::model::SortError>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::SortError) { has::<deferent::model::SortError>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::SortError) { has::<deferent::model::SortError>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::SortError) { has::<deferent::model::SortError>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::SortError) { has::<deferent::model::SortError>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::SortError) { has::<deferent::model::SortError>() } };
const _: () = { fn has<T: std::fmt::Display>() {} fn pin(_: &deferent::model::SortError) { has::<deferent::model::SortError>() } };
const _: () = { fn has<T: std::error::Error>() {} fn pin(_: &deferent::model::SortError) { has::<deferent::model::SortError>() } };

// deferent::model::Source
const _: () = { fn pin(value: &deferent::model::Source) { match value { deferent::model::Source { .. } => {  } } } };
const _: () = { trait Pin { fn pin(a0: impl AsRef<std::path::Path>, a1: impl Into<String>) -> deferent::model::Source where Self: Sized; } impl Pin for deferent::model::Source { fn pin(a0: impl AsRef<std::path::Path>, a1: impl Into<String>) -> deferent::model::Source { deferent::model::Source::new(a0, a1) } } };
const _: () = { trait Pin { fn pin(a0: &std::path::Path) -> Result<deferent::model::Source, deferent::model::Diagnostic> where Self: Sized; } impl Pin for deferent::model::Source { fn pin(a0: &std::path::Path) -> Result<deferent::model::Source, deferent::model::Diagnostic> { deferent::model::Source::read(a0) } } };
const _: () = { trait Pin { fn pin(a0: &std::path::Path) -> Result<Vec<u8>, deferent::model::Diagnostic> where Self: Sized; } impl Pin for deferent::model::Source { fn pin(a0: &std::path::Path) -> Result<Vec<u8>, deferent::model::Diagnostic> { deferent::model::Source::read_bytes(a0) } } };
const _: () = { trait Pin { fn pin(a0: &std::path::Path, a1: &[u8], a2: Option<&str>) -> deferent::model::Source where Self: Sized; } impl Pin for deferent::model::Source { fn pin(a0: &std::path::Path, a1: &[u8], a2: Option<&str>) -> deferent::model::Source { deferent::model::Source::decode(a0, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> &std::path::Path where Self: Sized; } impl Pin for deferent::model::Source { fn pin(self: &Self) -> &std::path::Path { deferent::model::Source::path(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> &str where Self: Sized; } impl Pin for deferent::model::Source { fn pin(self: &Self) -> &str { deferent::model::Source::text(self) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: usize) -> deferent::model::Place where Self: Sized; } impl Pin for deferent::model::Source { fn pin(self: &Self, a1: usize) -> deferent::model::Place { deferent::model::Source::place(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: usize) -> deferent::model::Place where Self: Sized; } impl Pin for deferent::model::Source { fn pin(self: &Self, a1: usize) -> deferent::model::Place { deferent::model::Source::line_of(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: usize, a2: impl Into<String>) -> deferent::model::Diagnostic where Self: Sized; } impl Pin for deferent::model::Source { fn pin(self: &Self, a1: usize, a2: impl Into<String>) -> deferent::model::Diagnostic { deferent::model::Source::error(self, a1, a2) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Source) { has::<deferent::model::Source>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Source) { has::<deferent::model::Source>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Source) { has::<deferent::model::Source>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Source) { has::<deferent::model::Source>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Source) { has::<deferent::model::Source>() } };

// deferent::model::State
const _: () = { fn pin(value: &deferent::model::State) { match value { deferent::model::State { var: f0, init: f1, next: f2, owner: f3, .. } => { let _: &deferent::model::Term = f0; let _: &Option<deferent::model::Term> = f1; let _: &deferent::model::Term = f2; let _: &Option<deferent::model::ComponentId> = f3; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::State) { has::<deferent::model::State>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::State) { has::<deferent::model::State>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::State) { has::<deferent::model::State>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::State) { has::<deferent::model::State>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::State) { has::<deferent::model::State>() } };

// deferent::model::Style
const _: () = { fn pin(value: &deferent::model::Style) { match value { deferent::model::Style::Plain {  } => {  } deferent::model::Style::Unsigned {  } => {  } deferent::model::Style::Long {  } => {  } deferent::model::Style::Short {  } => {  } deferent::model::Style::UnsignedByte {  } => {  } deferent::model::Style::Quoted {  } => {  } deferent::model::Style::Exact {  } => {  } _ => {} } } };
const _: () = { trait Pin { fn pin(self: Self, a1: &deferent::model::Terms, a2: &deferent::model::Value) -> String where Self: Sized; } impl Pin for deferent::model::Style { fn pin(self: Self, a1: &deferent::model::Terms, a2: &deferent::model::Value) -> String { deferent::model::Style::format(self, a1, a2) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Style) { has::<deferent::model::Style>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Style) { has::<deferent::model::Style>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Style) { has::<deferent::model::Style>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Style) { has::<deferent::model::Style>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::Style) { has::<deferent::model::Style>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Style) { has::<deferent::model::Style>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Style) { has::<deferent::model::Style>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Style) { has::<deferent::model::Style>() } };

// deferent::model::System
const _: () = { fn pin(value: &deferent::model::System) { match value { deferent::model::System { name: f0, terms: f1, inputs: f2, states: f3, initial: f4, constraints: f5, guards: f6, properties: f7, justice: f8, fairness: f9, declared: f10, signals: f11, components: f12, links: f13, machines: f14, abstractions: f15, ended: f16, numbers: f17, notes: f18, warnings: f19, .. } => { let _: &String = f0; let _: &deferent::model::Terms = f1; let _: &Vec<deferent::model::Input> = f2; let _: &Vec<deferent::model::State> = f3; let _: &Vec<deferent::model::Term> = f4; let _: &Vec<deferent::model::Constraint> = f5; let _: &Vec<deferent::model::Term> = f6; let _: &Vec<deferent::model::Property> = f7; let _: &Vec<deferent::model::Justice> = f8; let _: &Vec<deferent::model::Term> = f9; let _: &Vec<deferent::model::DeclaredProperty> = f10; let _: &Vec<deferent::model::Signal> = f11; let _: &Vec<deferent::model::Component> = f12; let _: &Vec<deferent::model::SignalLink> = f13; let _: &Vec<deferent::model::Machine> = f14; let _: &Vec<deferent::model::Abstraction> = f15; let _: &Option<deferent::model::Term> = f16; let _: &Option<deferent::Numbers> = f17; let _: &Vec<String> = f18; let _: &Vec<deferent::model::Diagnostic> = f19; } } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &[deferent::model::SignalId], a2: impl Fn(&deferent::model::SignalLink) -> bool) -> Vec<deferent::model::SignalId> where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &Self, a1: &[deferent::model::SignalId], a2: impl Fn(&deferent::model::SignalLink) -> bool) -> Vec<deferent::model::SignalId> { deferent::model::System::upstream(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: Option<deferent::model::ComponentId>) -> impl Iterator<Item = deferent::model::ComponentId> + '_ where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &Self, a1: Option<deferent::model::ComponentId>) -> impl Iterator<Item = deferent::model::ComponentId> + '_ { deferent::model::System::lineage(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &deferent::model::Justice) -> bool where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &Self, a1: &deferent::model::Justice) -> bool { deferent::model::System::must_loop(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &[deferent::model::Justice]) -> Vec<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: &[deferent::model::Justice]) -> Vec<deferent::model::Term> { deferent::model::System::add_lasso_monitors(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &deferent::model::Justice, a2: u64) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: &deferent::model::Justice, a2: u64) -> deferent::model::Term { deferent::model::System::add_round_counter(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> impl Iterator<Item = deferent::model::Term> + '_ where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &Self) -> impl Iterator<Item = deferent::model::Term> + '_ { deferent::model::System::variables(self) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term { deferent::model::System::previous(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::System::since(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term { deferent::model::System::once(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term { deferent::model::System::historically(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str, a2: deferent::model::Term, a3: u64) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: &str, a2: deferent::model::Term, a3: u64) -> deferent::model::Term { deferent::model::System::lasted(self, a1, a2, a3) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::System::unanswered(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> Vec<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> Vec<deferent::model::Term> { deferent::model::System::cone(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: Vec<deferent::model::Property>) -> deferent::model::System where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &Self, a1: Vec<deferent::model::Property>) -> deferent::model::System { deferent::model::System::slice(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: Vec<deferent::model::Property>, a2: &[deferent::model::Term]) -> deferent::model::System where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &Self, a1: Vec<deferent::model::Property>, a2: &[deferent::model::Term]) -> deferent::model::System { deferent::model::System::slice_with(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(a0: impl Into<String>) -> deferent::model::System where Self: Sized; } impl Pin for deferent::model::System { fn pin(a0: impl Into<String>) -> deferent::model::System { deferent::model::System::new(a0) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str, a2: deferent::model::Sort) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: &str, a2: deferent::model::Sort) -> deferent::model::Term { deferent::model::System::add_input(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term) where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: deferent::model::Term) { deferent::model::System::declare_input(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: Option<deferent::model::Term>, a3: deferent::model::Term) -> &mut deferent::model::State where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: deferent::model::Term, a2: Option<deferent::model::Term>, a3: deferent::model::Term) -> &mut deferent::model::State { deferent::model::System::add_state(self, a1, a2, a3) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: impl Into<String>, a2: deferent::model::Term) where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: impl Into<String>, a2: deferent::model::Term) { deferent::model::System::add_constraint(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Signal) -> deferent::model::SignalId where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: deferent::model::Signal) -> deferent::model::SignalId { deferent::model::System::add_signal(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str, a2: &str) -> deferent::model::ComponentId where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self, a1: &str, a2: &str) -> deferent::model::ComponentId { deferent::model::System::add_component(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> impl Iterator<Item = deferent::model::Term> + '_ where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &Self) -> impl Iterator<Item = deferent::model::Term> + '_ { deferent::model::System::restrictions(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> impl Iterator<Item = deferent::model::Term> + '_ where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &Self) -> impl Iterator<Item = deferent::model::Term> + '_ { deferent::model::System::roots(self) } } };
const _: () = { trait Pin { fn pin(self: &mut Self) -> Result<(), deferent::model::Diagnostic> where Self: Sized; } impl Pin for deferent::model::System { fn pin(self: &mut Self) -> Result<(), deferent::model::Diagnostic> { deferent::model::System::finish(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::System) { has::<deferent::model::System>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::System) { has::<deferent::model::System>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::System) { has::<deferent::model::System>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::System) { has::<deferent::model::System>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::System) { has::<deferent::model::System>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::model::System) { has::<deferent::model::System>() } };

// deferent::model::Task
const _: () = { fn pin(value: &deferent::model::Task) { match value { deferent::model::Task { system: f0, bound: f1, threads: f2, alone: f3, allow_simple_path: f4, hints: f5, .. } => { let _: &deferent::model::System = f0; let _: &Option<usize> = f1; let _: &usize = f2; let _: &bool = f3; let _: &bool = f4; let _: &Option<std::sync::Arc<deferent::model::Lemmas>> = f5; } } } };
const _: () = { trait Pin { fn pin(a0: deferent::model::System) -> deferent::model::Task where Self: Sized; } impl Pin for deferent::model::Task { fn pin(a0: deferent::model::System) -> deferent::model::Task { deferent::model::Task::new(a0) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::System) -> deferent::model::Task where Self: Sized; } impl Pin for deferent::model::Task { fn pin(self: &Self, a1: deferent::model::System) -> deferent::model::Task { deferent::model::Task::for_system(self, a1) } } };
const _: () = { trait Pin { fn pin<T: std::any::Any + Send + Sync>(self: &Self) -> std::sync::Arc<std::sync::OnceLock<T>> where Self: Sized; } impl Pin for deferent::model::Task { fn pin<T: std::any::Any + Send + Sync>(self: &Self) -> std::sync::Arc<std::sync::OnceLock<T>> { deferent::model::Task::shared(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Task) { has::<deferent::model::Task>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Task) { has::<deferent::model::Task>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Task) { has::<deferent::model::Task>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Task) { has::<deferent::model::Task>() } };

// deferent::model::Term
const _: () = { fn pin(value: &deferent::model::Term) { match value { deferent::model::Term { .. } => {  } } } };
const _: () = { fn pin() -> deferent::model::Term { deferent::model::Term::FALSE } };
const _: () = { fn pin() -> deferent::model::Term { deferent::model::Term::TRUE } };
const _: () = { trait Pin { fn pin(self: Self) -> usize where Self: Sized; } impl Pin for deferent::model::Term { fn pin(self: Self) -> usize { deferent::model::Term::index(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };
const _: () = { fn has<T: From<bool>>() {} fn pin(_: &deferent::model::Term) { has::<deferent::model::Term>() } };

// deferent::model::Terms
const _: () = { fn pin(value: &deferent::model::Terms) { match value { deferent::model::Terms { .. } => {  } } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::and(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::or(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::xor(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::eq(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::add(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::sub(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::mul(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::div(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::rem(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::lt(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::le(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: impl Into<deferent::model::Integer>) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: impl Into<deferent::model::Integer>) -> deferent::model::Term { deferent::model::Terms::int(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: impl Into<deferent::model::Rational>) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: impl Into<deferent::model::Rational>) -> deferent::model::Term { deferent::model::Terms::real(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: u32, a2: impl Into<deferent::model::Integer>) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: u32, a2: impl Into<deferent::model::Integer>) -> deferent::model::Term { deferent::model::Terms::bits(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: f64) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: f64) -> deferent::model::Term { deferent::model::Terms::float(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Sort) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Sort) -> deferent::model::Term { deferent::model::Terms::zero(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Sort, a2: i64) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Sort, a2: i64) -> deferent::model::Term { deferent::model::Terms::number(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::not(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::neg(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term, a3: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term, a3: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::ite(self, a1, a2, a3) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::implies(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: deferent::model::Term) -> deferent::model::Term { deferent::model::Terms::equal_values(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> deferent::model::Term { deferent::model::Terms::all(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> deferent::model::Term { deferent::model::Terms::any(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: u32, a3: u32) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Term, a2: u32, a3: u32) -> deferent::model::Term { deferent::model::Terms::extract(self, a1, a2, a3) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::Term) -> String where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: deferent::model::Term) -> String { deferent::model::Terms::show(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> Vec<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> Vec<deferent::model::Term> { deferent::model::Terms::subterms(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: impl IntoIterator<Item = deferent::model::Term>, a2: impl FnMut(deferent::model::Term) -> bool) -> Vec<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: impl IntoIterator<Item = deferent::model::Term>, a2: impl FnMut(deferent::model::Term) -> bool) -> Vec<deferent::model::Term> { deferent::model::Terms::subterms_until(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> Vec<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: impl IntoIterator<Item = deferent::model::Term>) -> Vec<deferent::model::Term> { deferent::model::Terms::vars_of(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &[deferent::model::Term], a2: &mut rustc_hash::FxHashMap<deferent::model::Term, deferent::model::Term>) -> Vec<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: &[deferent::model::Term], a2: &mut rustc_hash::FxHashMap<deferent::model::Term, deferent::model::Term>) -> Vec<deferent::model::Term> { deferent::model::Terms::substitute(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &deferent::model::Terms, a2: &[deferent::model::Term]) -> Option<Vec<deferent::model::Term>> where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: &deferent::model::Terms, a2: &[deferent::model::Term]) -> Option<Vec<deferent::model::Term>> { deferent::model::Terms::import(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::Op, a2: deferent::model::Term) -> Vec<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: deferent::model::Op, a2: deferent::model::Term) -> Vec<deferent::model::Term> { deferent::model::Terms::flatten(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> usize where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self) -> usize { deferent::model::Terms::len(self) } } };
const _: () = { trait Pin { fn pin(self: &mut Self) where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self) { deferent::model::Terms::freeze(self) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::Term) -> deferent::model::Op where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: deferent::model::Term) -> deferent::model::Op { deferent::model::Terms::op(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::Term) -> &[deferent::model::Term] where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: deferent::model::Term) -> &[deferent::model::Term] { deferent::model::Terms::args(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::Term) -> deferent::model::Sort where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: deferent::model::Term) -> deferent::model::Sort { deferent::model::Terms::sort(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::Term) -> Option<&deferent::model::Value> where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: deferent::model::Term) -> Option<&deferent::model::Value> { deferent::model::Terms::value(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::Term) -> bool where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: deferent::model::Term) -> bool { deferent::model::Terms::is_var(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::Term) -> &str where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: deferent::model::Term) -> &str { deferent::model::Terms::name(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &str) -> Option<deferent::model::Term> where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: &str) -> Option<deferent::model::Term> { deferent::model::Terms::find_var(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str, a2: deferent::model::Sort) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: &str, a2: deferent::model::Sort) -> deferent::model::Term { deferent::model::Terms::var(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Value) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Value) -> deferent::model::Term { deferent::model::Terms::constant(self, a1) } } };
const _: () = { trait Pin { fn pin<S: AsRef<str>>(self: &mut Self, a1: impl IntoIterator<Item = S>) -> deferent::model::EnumId where Self: Sized; } impl Pin for deferent::model::Terms { fn pin<S: AsRef<str>>(self: &mut Self, a1: impl IntoIterator<Item = S>) -> deferent::model::EnumId { deferent::model::Terms::declare_enum(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::EnumId, a2: &str) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::EnumId, a2: &str) -> deferent::model::Term { deferent::model::Terms::variant(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: deferent::model::EnumId) -> &[std::sync::Arc<str>] where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &Self, a1: deferent::model::EnumId) -> &[std::sync::Arc<str>] { deferent::model::Terms::variants(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Op, a2: &[deferent::model::Term]) -> Result<deferent::model::Term, deferent::model::SortError> where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Op, a2: &[deferent::model::Term]) -> Result<deferent::model::Term, deferent::model::SortError> { deferent::model::Terms::try_apply(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Op, a2: &[deferent::model::Term]) -> deferent::model::Term where Self: Sized; } impl Pin for deferent::model::Terms { fn pin(self: &mut Self, a1: deferent::model::Op, a2: &[deferent::model::Term]) -> deferent::model::Term { deferent::model::Terms::apply(self, a1, a2) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Terms) { has::<deferent::model::Terms>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Terms) { has::<deferent::model::Terms>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Terms) { has::<deferent::model::Terms>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Terms) { has::<deferent::model::Terms>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::model::Terms) { has::<deferent::model::Terms>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Terms) { has::<deferent::model::Terms>() } };

// deferent::model::Trace
const _: () = { fn pin(value: &deferent::model::Trace) { match value { deferent::model::Trace { steps: f0, .. } => { let _: &Vec<Vec<(deferent::model::Term, deferent::model::Value,)>> = f0; } } } };
const _: () = { trait Pin { fn pin(a0: Vec<Vec<(deferent::model::Term, deferent::model::Value,)>>) -> deferent::model::Trace where Self: Sized; } impl Pin for deferent::model::Trace { fn pin(a0: Vec<Vec<(deferent::model::Term, deferent::model::Value,)>>) -> deferent::model::Trace { deferent::model::Trace::new(a0) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &deferent::model::System) -> Result<Vec<Option<usize>>, deferent::model::ReplayError> where Self: Sized; } impl Pin for deferent::model::Trace { fn pin(self: &Self, a1: &deferent::model::System) -> Result<Vec<Option<usize>>, deferent::model::ReplayError> { deferent::model::Trace::replay(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &deferent::model::System, a2: &deferent::model::Justice) -> Option<usize> where Self: Sized; } impl Pin for deferent::model::Trace { fn pin(self: &Self, a1: &deferent::model::System, a2: &deferent::model::Justice) -> Option<usize> { deferent::model::Trace::loop_start(self, a1, a2) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Trace) { has::<deferent::model::Trace>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Trace) { has::<deferent::model::Trace>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Trace) { has::<deferent::model::Trace>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Trace) { has::<deferent::model::Trace>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Trace) { has::<deferent::model::Trace>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::model::Trace) { has::<deferent::model::Trace>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Trace) { has::<deferent::model::Trace>() } };

// deferent::model::Value
const _: () = { fn pin(value: &deferent::model::Value) { match value { deferent::model::Value::Bool { 0: f0 } => { let _: &bool = f0; } deferent::model::Value::Int { 0: f0 } => { let _: &deferent::model::Integer = f0; } deferent::model::Value::Real { 0: f0 } => { let _: &std::sync::Arc<deferent::model::Rational> = f0; } deferent::model::Value::BitVec { 0: f0 } => { let _: &deferent::model::Bits = f0; } deferent::model::Value::Float { 0: f0 } => { let _: &deferent::model::Double = f0; } deferent::model::Value::Enum { 0: f0, 1: f1 } => { let _: &deferent::model::EnumId = f0; let _: &u32 = f1; } deferent::model::Value::Array { 0: f0 } => { let _: &std::sync::Arc<deferent::model::ArrayValue> = f0; } } } };
const _: () = { trait Pin { fn pin(a0: impl Into<deferent::model::Integer>) -> deferent::model::Value where Self: Sized; } impl Pin for deferent::model::Value { fn pin(a0: impl Into<deferent::model::Integer>) -> deferent::model::Value { deferent::model::Value::int(a0) } } };
const _: () = { trait Pin { fn pin(a0: impl Into<deferent::model::Rational>) -> deferent::model::Value where Self: Sized; } impl Pin for deferent::model::Value { fn pin(a0: impl Into<deferent::model::Rational>) -> deferent::model::Value { deferent::model::Value::real(a0) } } };
const _: () = { trait Pin { fn pin(a0: u32, a1: impl Into<deferent::model::Integer>) -> deferent::model::Value where Self: Sized; } impl Pin for deferent::model::Value { fn pin(a0: u32, a1: impl Into<deferent::model::Integer>) -> deferent::model::Value { deferent::model::Value::bits(a0, a1) } } };
const _: () = { trait Pin { fn pin(a0: f64) -> deferent::model::Value where Self: Sized; } impl Pin for deferent::model::Value { fn pin(a0: f64) -> deferent::model::Value { deferent::model::Value::float(a0) } } };
const _: () = { trait Pin { fn pin(a0: deferent::model::Sort) -> deferent::model::Value where Self: Sized; } impl Pin for deferent::model::Value { fn pin(a0: deferent::model::Sort) -> deferent::model::Value { deferent::model::Value::zero(a0) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> deferent::model::Sort where Self: Sized; } impl Pin for deferent::model::Value { fn pin(self: &Self) -> deferent::model::Sort { deferent::model::Value::sort(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> bool where Self: Sized; } impl Pin for deferent::model::Value { fn pin(self: &Self) -> bool { deferent::model::Value::is_true(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> Option<deferent::model::Integer> where Self: Sized; } impl Pin for deferent::model::Value { fn pin(self: &Self) -> Option<deferent::model::Integer> { deferent::model::Value::to_integer(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> Option<deferent::model::Rational> where Self: Sized; } impl Pin for deferent::model::Value { fn pin(self: &Self) -> Option<deferent::model::Rational> { deferent::model::Value::to_rational(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> Option<f64> where Self: Sized; } impl Pin for deferent::model::Value { fn pin(self: &Self) -> Option<f64> { deferent::model::Value::to_f64(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };
const _: () = { fn has<T: std::hash::Hash>() {} fn pin(_: &deferent::model::Value) { has::<deferent::model::Value>() } };

// deferent::model::Verdict
const _: () = { fn pin(value: &deferent::model::Verdict) { match value { deferent::model::Verdict::Holds { 0: f0 } => { let _: &deferent::model::Certificate = f0; } deferent::model::Verdict::Fails { 0: f0 } => { let _: &deferent::model::Trace = f0; } deferent::model::Verdict::Vouched { holds: f0 } => { let _: &bool = f0; } _ => {} } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::model::Verdict) { has::<deferent::model::Verdict>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::model::Verdict) { has::<deferent::model::Verdict>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::model::Verdict) { has::<deferent::model::Verdict>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::model::Verdict) { has::<deferent::model::Verdict>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::model::Verdict) { has::<deferent::model::Verdict>() } };

// deferent::Verdict
const _: () = { fn pin(value: &deferent::Verdict) { match value { deferent::Verdict::Proved {  } => {  } deferent::Verdict::Falsified {  } => {  } deferent::Verdict::Unknown {  } => {  } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::Verdict) { has::<deferent::Verdict>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::Verdict) { has::<deferent::Verdict>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::Verdict) { has::<deferent::Verdict>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::Verdict) { has::<deferent::Verdict>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::Verdict) { has::<deferent::Verdict>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::Verdict) { has::<deferent::Verdict>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::Verdict) { has::<deferent::Verdict>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::Verdict) { has::<deferent::Verdict>() } };
const _: () = { fn has<T: std::fmt::Display>() {} fn pin(_: &deferent::Verdict) { has::<deferent::Verdict>() } };

// deferent::run_command_line
const _: () = { trait Pin { fn pin(a0: &deferent::Registry) -> ! where Self: Sized; } impl Pin for () { fn pin(a0: &deferent::Registry) -> ! { deferent::run_command_line(a0) } } };

// deferent::Numbers
const _: () = { fn pin(value: &deferent::Numbers) { match value { deferent::Numbers::Ideal {  } => {  } deferent::Numbers::Machine {  } => {  } } } };
const _: () = { trait Pin { fn pin(self: Self, a1: u32) -> deferent::model::Sort where Self: Sized; } impl Pin for deferent::Numbers { fn pin(self: Self, a1: u32) -> deferent::model::Sort { deferent::Numbers::integer(self, a1) } } };
const _: () = { trait Pin { fn pin(self: Self) -> deferent::model::Sort where Self: Sized; } impl Pin for deferent::Numbers { fn pin(self: Self) -> deferent::model::Sort { deferent::Numbers::double(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };
const _: () = { fn has<T: std::fmt::Display>() {} fn pin(_: &deferent::Numbers) { has::<deferent::Numbers>() } };

// deferent::Registry
const _: () = { fn pin(value: &deferent::Registry) { match value { deferent::Registry { .. } => {  } } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: impl deferent::model::Frontend + 'static) where Self: Sized; } impl Pin for deferent::Registry { fn pin(self: &mut Self, a1: impl deferent::model::Frontend + 'static) { deferent::Registry::add_frontend(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: impl deferent::model::Engine + 'static) where Self: Sized; } impl Pin for deferent::Registry { fn pin(self: &mut Self, a1: impl deferent::model::Engine + 'static) { deferent::Registry::add_engine(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> &[std::sync::Arc<dyn deferent::model::Frontend>] where Self: Sized; } impl Pin for deferent::Registry { fn pin(self: &Self) -> &[std::sync::Arc<dyn deferent::model::Frontend>] { deferent::Registry::frontends(self) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> &[std::sync::Arc<dyn deferent::model::Engine>] where Self: Sized; } impl Pin for deferent::Registry { fn pin(self: &Self) -> &[std::sync::Arc<dyn deferent::model::Engine>] { deferent::Registry::engines(self) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &std::path::Path) -> Result<&dyn deferent::model::Frontend, deferent::model::Diagnostic> where Self: Sized; } impl Pin for deferent::Registry { fn pin(self: &Self, a1: &std::path::Path) -> Result<&dyn deferent::model::Frontend, deferent::model::Diagnostic> { deferent::Registry::frontend_for(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &std::path::Path, a2: &deferent::model::LoadOptions) -> Result<deferent::model::System, deferent::model::Diagnostics> where Self: Sized; } impl Pin for deferent::Registry { fn pin(self: &Self, a1: &std::path::Path, a2: &deferent::model::LoadOptions) -> Result<deferent::model::System, deferent::model::Diagnostics> { deferent::Registry::load(self, a1, a2) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::Registry) { has::<deferent::Registry>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::Registry) { has::<deferent::Registry>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::Registry) { has::<deferent::Registry>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::Registry) { has::<deferent::Registry>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::Registry) { has::<deferent::Registry>() } };

// deferent::moml::Actor
const _: () = { struct Pin; impl deferent::moml::Actor for Pin { fn interface(self: &Self) -> deferent::moml::Interface { loop {} } fn fire(self: &Self, a1: &mut deferent::moml::Firing<'_, '_>) -> deferent::moml::Outcome { loop {} } } };
const _: () = { struct Pin; impl deferent::moml::Actor for Pin { fn interface(self: &Self) -> deferent::moml::Interface { loop {} } fn initialize(self: &Self, a1: &mut deferent::moml::Firing<'_, '_>) -> deferent::moml::Outcome { loop {} } fn fire(self: &Self, a1: &mut deferent::moml::Firing<'_, '_>) -> deferent::moml::Outcome { loop {} } } };
const _: () = { fn pin(_: &dyn deferent::moml::Actor) {} };

// deferent::moml::Interface
const _: () = { fn pin(value: &deferent::moml::Interface) { match value { deferent::moml::Interface { .. } => {  } } } };
const _: () = { trait Pin { fn pin(a0: &str) -> deferent::moml::Interface where Self: Sized; } impl Pin for deferent::moml::Interface { fn pin(a0: &str) -> deferent::moml::Interface { deferent::moml::Interface::new(a0) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: &str) -> deferent::moml::Interface where Self: Sized; } impl Pin for deferent::moml::Interface { fn pin(self: Self, a1: &str) -> deferent::moml::Interface { deferent::moml::Interface::inputs(self, a1) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: &str) -> deferent::moml::Interface where Self: Sized; } impl Pin for deferent::moml::Interface { fn pin(self: Self, a1: &str) -> deferent::moml::Interface { deferent::moml::Interface::outputs(self, a1) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: &str, a2: &str) -> deferent::moml::Interface where Self: Sized; } impl Pin for deferent::moml::Interface { fn pin(self: Self, a1: &str, a2: &str) -> deferent::moml::Interface { deferent::moml::Interface::parameter(self, a1, a2) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::moml::Interface) { has::<deferent::moml::Interface>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::moml::Interface) { has::<deferent::moml::Interface>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::moml::Interface) { has::<deferent::moml::Interface>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::moml::Interface) { has::<deferent::moml::Interface>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::moml::Interface) { has::<deferent::moml::Interface>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::moml::Interface) { has::<deferent::moml::Interface>() } };

// deferent::moml::Channel
const _: () = { fn pin(value: &deferent::moml::Channel) { match value { deferent::moml::Channel { present: f0, value: f1, .. } => { let _: &deferent::model::Term = f0; let _: &deferent::moml::Token = f1; } } } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::moml::Channel) { has::<deferent::moml::Channel>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::moml::Channel) { has::<deferent::moml::Channel>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::moml::Channel) { has::<deferent::moml::Channel>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::moml::Channel) { has::<deferent::moml::Channel>() } };

// deferent::moml::Firing
const _: () = { fn pin<'a, 'm>(value: &deferent::moml::Firing<'a, 'm>) { match value { deferent::moml::Firing { .. } => {  } } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &str) -> Vec<deferent::moml::Channel> where Self: Sized; } impl Pin for deferent::moml::Firing<'_, '_> { fn pin(self: &Self, a1: &str) -> Vec<deferent::moml::Channel> { deferent::moml::Firing::inputs(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &str) -> deferent::moml::Channel where Self: Sized; } impl Pin for deferent::moml::Firing<'_, '_> { fn pin(self: &Self, a1: &str) -> deferent::moml::Channel { deferent::moml::Firing::input(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str) -> deferent::moml::Token where Self: Sized; } impl Pin for deferent::moml::Firing<'_, '_> { fn pin(self: &mut Self, a1: &str) -> deferent::moml::Token { deferent::moml::Firing::take(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term) where Self: Sized; } impl Pin for deferent::moml::Firing<'_, '_> { fn pin(self: &mut Self, a1: deferent::model::Term) { deferent::moml::Firing::proceed_if(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str, a2: deferent::moml::Token) where Self: Sized; } impl Pin for deferent::moml::Firing<'_, '_> { fn pin(self: &mut Self, a1: &str, a2: deferent::moml::Token) { deferent::moml::Firing::send(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str, a2: deferent::model::Term, a3: deferent::moml::Token) where Self: Sized; } impl Pin for deferent::moml::Firing<'_, '_> { fn pin(self: &mut Self, a1: &str, a2: deferent::model::Term, a3: deferent::moml::Token) { deferent::moml::Firing::send_if(self, a1, a2, a3) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str) -> deferent::moml::Outcome<deferent::moml::Token> where Self: Sized; } impl Pin for deferent::moml::Firing<'_, '_> { fn pin(self: &mut Self, a1: &str) -> deferent::moml::Outcome<deferent::moml::Token> { deferent::moml::Firing::parameter(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str) -> deferent::moml::Token where Self: Sized; } impl Pin for deferent::moml::Firing<'_, '_> { fn pin(self: &mut Self, a1: &str) -> deferent::moml::Token { deferent::moml::Firing::state(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str, a2: deferent::moml::Token) where Self: Sized; } impl Pin for deferent::moml::Firing<'_, '_> { fn pin(self: &mut Self, a1: &str, a2: deferent::moml::Token) { deferent::moml::Firing::keep(self, a1, a2) } } };
const _: () = { fn has<T: Unpin>() {} fn pin<'a, 'm>(_: &deferent::moml::Firing<'a, 'm>) { has::<deferent::moml::Firing<'a, 'm>>() } };
const _: () = { fn has<T: std::ops::Deref>() {} fn pin(_: &deferent::moml::Firing<'_, '_>) { has::<deferent::moml::Firing<'_, '_>>() } };
const _: () = { fn has<T: std::ops::DerefMut>() {} fn pin(_: &deferent::moml::Firing<'_, '_>) { has::<deferent::moml::Firing<'_, '_>>() } };

// deferent::moml::Algebra
const _: () = { fn pin(value: &deferent::moml::Algebra) { match value { deferent::moml::Algebra { .. } => {  } } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::moml::Operator, a2: &deferent::moml::Token, a3: &deferent::moml::Token) -> deferent::moml::Outcome<deferent::moml::Token> where Self: Sized; } impl Pin for deferent::moml::Algebra { fn pin(self: &mut Self, a1: deferent::moml::Operator, a2: &deferent::moml::Token, a3: &deferent::moml::Token) -> deferent::moml::Outcome<deferent::moml::Token> { deferent::moml::Algebra::binary(self, a1, a2, a3) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: &deferent::moml::Token, a3: &deferent::moml::Token) -> deferent::moml::Outcome<deferent::moml::Token> where Self: Sized; } impl Pin for deferent::moml::Algebra { fn pin(self: &mut Self, a1: deferent::model::Term, a2: &deferent::moml::Token, a3: &deferent::moml::Token) -> deferent::moml::Outcome<deferent::moml::Token> { deferent::moml::Algebra::choose(self, a1, a2, a3) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: i64) -> deferent::moml::Token where Self: Sized; } impl Pin for deferent::moml::Algebra { fn pin(self: &mut Self, a1: i64) -> deferent::moml::Token { deferent::moml::Algebra::integer(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: f64) -> deferent::moml::Token where Self: Sized; } impl Pin for deferent::moml::Algebra { fn pin(self: &mut Self, a1: f64) -> deferent::moml::Token { deferent::moml::Algebra::double(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: deferent::model::Term, a2: &str) where Self: Sized; } impl Pin for deferent::moml::Algebra { fn pin(self: &mut Self, a1: deferent::model::Term, a2: &str) { deferent::moml::Algebra::fault(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &str) -> deferent::moml::Token where Self: Sized; } impl Pin for deferent::moml::Algebra { fn pin(self: &mut Self, a1: &str) -> deferent::moml::Token { deferent::moml::Algebra::string(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &mut Self, a1: &deferent::moml::Token) -> deferent::moml::Outcome<deferent::model::Term> where Self: Sized; } impl Pin for deferent::moml::Algebra { fn pin(self: &mut Self, a1: &deferent::moml::Token) -> deferent::moml::Outcome<deferent::model::Term> { deferent::moml::Algebra::truth(self, a1) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::moml::Algebra) { has::<deferent::moml::Algebra>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::moml::Algebra) { has::<deferent::moml::Algebra>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::moml::Algebra) { has::<deferent::moml::Algebra>() } };
const _: () = { fn has<T: std::ops::Deref>() {} fn pin(_: &deferent::moml::Algebra) { has::<deferent::moml::Algebra>() } };
const _: () = { fn has<T: std::ops::DerefMut>() {} fn pin(_: &deferent::moml::Algebra) { has::<deferent::moml::Algebra>() } };

// deferent::moml::Kind
const _: () = { fn pin(value: &deferent::moml::Kind) { match value { deferent::moml::Kind::Boolean {  } => {  } deferent::moml::Kind::Byte {  } => {  } deferent::moml::Kind::Short {  } => {  } deferent::moml::Kind::Int {  } => {  } deferent::moml::Kind::Long {  } => {  } deferent::moml::Kind::Double {  } => {  } deferent::moml::Kind::NonFinite {  } => {  } deferent::moml::Kind::String {  } => {  } deferent::moml::Kind::Mode { 0: f0 } => { let _: &deferent::model::EnumId = f0; } _ => {} } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };
const _: () = { fn has<T: PartialOrd>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };
const _: () = { fn has<T: Ord>() {} fn pin(_: &deferent::moml::Kind) { has::<deferent::moml::Kind>() } };

// deferent::moml::Operator
const _: () = { fn pin(value: &deferent::moml::Operator) { match value { deferent::moml::Operator::Add {  } => {  } deferent::moml::Operator::Subtract {  } => {  } deferent::moml::Operator::Multiply {  } => {  } deferent::moml::Operator::Divide {  } => {  } deferent::moml::Operator::Remainder {  } => {  } deferent::moml::Operator::Power {  } => {  } deferent::moml::Operator::And {  } => {  } deferent::moml::Operator::Or {  } => {  } deferent::moml::Operator::Xor {  } => {  } deferent::moml::Operator::ShiftLeft {  } => {  } deferent::moml::Operator::ShiftRight {  } => {  } deferent::moml::Operator::ShiftRightLogical {  } => {  } deferent::moml::Operator::Equal {  } => {  } deferent::moml::Operator::NotEqual {  } => {  } deferent::moml::Operator::Less {  } => {  } deferent::moml::Operator::LessOrEqual {  } => {  } deferent::moml::Operator::Greater {  } => {  } deferent::moml::Operator::GreaterOrEqual {  } => {  } _ => {} } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::moml::Operator) { has::<deferent::moml::Operator>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::moml::Operator) { has::<deferent::moml::Operator>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::moml::Operator) { has::<deferent::moml::Operator>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::moml::Operator) { has::<deferent::moml::Operator>() } };
const _: () = { fn has<T: Copy>() {} fn pin(_: &deferent::moml::Operator) { has::<deferent::moml::Operator>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::moml::Operator) { has::<deferent::moml::Operator>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::moml::Operator) { has::<deferent::moml::Operator>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::moml::Operator) { has::<deferent::moml::Operator>() } };

// deferent::moml::Outcome
const _: () = { use deferent::moml::Outcome; };

// deferent::moml::Refusal
const _: () = { fn pin(value: &deferent::moml::Refusal) { match value { deferent::moml::Refusal { .. } => {  } } } };
const _: () = { trait Pin { fn pin(a0: impl Into<String>) -> deferent::moml::Refusal where Self: Sized; } impl Pin for deferent::moml::Refusal { fn pin(a0: impl Into<String>) -> deferent::moml::Refusal { deferent::moml::Refusal::invalid(a0) } } };
const _: () = { trait Pin { fn pin(a0: impl AsRef<str>) -> deferent::moml::Refusal where Self: Sized; } impl Pin for deferent::moml::Refusal { fn pin(a0: impl AsRef<str>) -> deferent::moml::Refusal { deferent::moml::Refusal::unsupported(a0) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::moml::Refusal) { has::<deferent::moml::Refusal>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::moml::Refusal) { has::<deferent::moml::Refusal>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::moml::Refusal) { has::<deferent::moml::Refusal>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::moml::Refusal) { has::<deferent::moml::Refusal>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::moml::Refusal) { has::<deferent::moml::Refusal>() } };

// deferent::moml::Token
const _: () = { fn pin(value: &deferent::moml::Token) { match value { deferent::moml::Token::Never {  } => {  } deferent::moml::Token::Nil {  } => {  } deferent::moml::Token::Scalar { 0: f0, 1: f1 } => { let _: &deferent::moml::Kind = f0; let _: &deferent::model::Term = f1; } deferent::moml::Token::Array { 0: f0, 1: f1 } => { let _: &std::rc::Rc<[deferent::moml::Token]> = f0; let _: &Option<deferent::model::Term> = f1; } deferent::moml::Token::Record { 0: f0 } => { let _: &std::rc::Rc<[(std::rc::Rc<str>, deferent::moml::Token,)]> = f0; } deferent::moml::Token::Union { 0: f0 } => { let _: &std::rc::Rc<[(deferent::model::Term, deferent::moml::Token,)]> = f0; } deferent::moml::Token::Phrase { 0: f0 } => { let _: &std::rc::Rc<[(deferent::model::Term, deferent::moml::Token,)]> = f0; } deferent::moml::Token::Matrix { 0: f0 } => { let _: &std::rc::Rc<[deferent::moml::Token]> = f0; } _ => {} } } };
const _: () = { trait Pin { fn pin(a0: Vec<deferent::moml::Token>) -> deferent::moml::Token where Self: Sized; } impl Pin for deferent::moml::Token { fn pin(a0: Vec<deferent::moml::Token>) -> deferent::moml::Token { deferent::moml::Token::array(a0) } } };
const _: () = { trait Pin { fn pin(a0: impl IntoIterator<Item = (std::rc::Rc<str>, deferent::moml::Token,)>) -> deferent::moml::Token where Self: Sized; } impl Pin for deferent::moml::Token { fn pin(a0: impl IntoIterator<Item = (std::rc::Rc<str>, deferent::moml::Token,)>) -> deferent::moml::Token { deferent::moml::Token::record(a0) } } };
const _: () = { trait Pin { fn pin(self: &Self) -> Option<deferent::model::Term> where Self: Sized; } impl Pin for deferent::moml::Token { fn pin(self: &Self) -> Option<deferent::model::Term> { deferent::moml::Token::term(self) } } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::moml::Token) { has::<deferent::moml::Token>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::moml::Token) { has::<deferent::moml::Token>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::moml::Token) { has::<deferent::moml::Token>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::moml::Token) { has::<deferent::moml::Token>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::moml::Token) { has::<deferent::moml::Token>() } };
const _: () = { fn has<T: From<deferent::model::Term>>() {} fn pin(_: &deferent::moml::Token) { has::<deferent::moml::Token>() } };

// deferent::moml::Moml
const _: () = { fn pin(value: &deferent::moml::Moml) { match value { deferent::moml::Moml { .. } => {  } } } };
const _: () = { trait Pin { fn pin(self: Self, a1: impl deferent::moml::Actor + 'static) -> deferent::moml::Moml where Self: Sized; } impl Pin for deferent::moml::Moml { fn pin(self: Self, a1: impl deferent::moml::Actor + 'static) -> deferent::moml::Moml { deferent::moml::Moml::with_actor(self, a1) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::moml::Moml) { has::<deferent::moml::Moml>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::moml::Moml) { has::<deferent::moml::Moml>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::moml::Moml) { has::<deferent::moml::Moml>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::moml::Moml) { has::<deferent::moml::Moml>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::moml::Moml) { has::<deferent::moml::Moml>() } };
const _: () = { fn has<T: deferent::model::Frontend>() {} fn pin(_: &deferent::moml::Moml) { has::<deferent::moml::Moml>() } };

// deferent::Error
const _: () = { fn pin(value: &deferent::Error) { match value { deferent::Error { .. } => {  } } } };
const _: () = { trait Pin { fn pin(self: &Self) -> &[deferent::model::Diagnostic] where Self: Sized; } impl Pin for deferent::Error { fn pin(self: &Self) -> &[deferent::model::Diagnostic] { deferent::Error::diagnostics(self) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::Error) { has::<deferent::Error>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::Error) { has::<deferent::Error>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::Error) { has::<deferent::Error>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::Error) { has::<deferent::Error>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::Error) { has::<deferent::Error>() } };
const _: () = { fn has<T: From<deferent::model::Diagnostics>>() {} fn pin(_: &deferent::Error) { has::<deferent::Error>() } };
const _: () = { fn has<T: From<deferent::model::Diagnostic>>() {} fn pin(_: &deferent::Error) { has::<deferent::Error>() } };
const _: () = { fn has<T: std::fmt::Display>() {} fn pin(_: &deferent::Error) { has::<deferent::Error>() } };
const _: () = { fn has<T: std::error::Error>() {} fn pin(_: &deferent::Error) { has::<deferent::Error>() } };

// deferent::Answer
const _: () = { fn pin(value: &deferent::Answer) { match value { deferent::Answer { name: f0, verdict: f1, engine: f2, depth: f3, invariant: f4, run: f5, is_vacuous: f6, notes: f7, .. } => { let _: &String = f0; let _: &deferent::Verdict = f1; let _: &Option<String> = f2; let _: &Option<usize> = f3; let _: &Vec<String> = f4; let _: &Option<deferent::Table> = f5; let _: &bool = f6; let _: &Vec<String> = f7; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::Answer) { has::<deferent::Answer>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::Answer) { has::<deferent::Answer>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::Answer) { has::<deferent::Answer>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::Answer) { has::<deferent::Answer>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::Answer) { has::<deferent::Answer>() } };

// deferent::Query
const _: () = { fn pin(value: &deferent::Query) { match value { deferent::Query { .. } => {  } } } };
const _: () = { trait Pin { fn pin(a0: impl Into<std::path::PathBuf>) -> deferent::Query where Self: Sized; } impl Pin for deferent::Query { fn pin(a0: impl Into<std::path::PathBuf>) -> deferent::Query { deferent::Query::new(a0) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: impl Into<String>) -> deferent::Query where Self: Sized; } impl Pin for deferent::Query { fn pin(self: Self, a1: impl Into<String>) -> deferent::Query { deferent::Query::property(self, a1) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: impl Into<String>) -> deferent::Query where Self: Sized; } impl Pin for deferent::Query { fn pin(self: Self, a1: impl Into<String>) -> deferent::Query { deferent::Query::assume(self, a1) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: impl Into<String>, a2: impl Into<String>) -> deferent::Query where Self: Sized; } impl Pin for deferent::Query { fn pin(self: Self, a1: impl Into<String>, a2: impl Into<String>) -> deferent::Query { deferent::Query::set(self, a1, a2) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: impl Into<std::path::PathBuf>) -> deferent::Query where Self: Sized; } impl Pin for deferent::Query { fn pin(self: Self, a1: impl Into<std::path::PathBuf>) -> deferent::Query { deferent::Query::class_path(self, a1) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: deferent::Numbers) -> deferent::Query where Self: Sized; } impl Pin for deferent::Query { fn pin(self: Self, a1: deferent::Numbers) -> deferent::Query { deferent::Query::numbers(self, a1) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: impl Into<String>) -> deferent::Query where Self: Sized; } impl Pin for deferent::Query { fn pin(self: Self, a1: impl Into<String>) -> deferent::Query { deferent::Query::engine(self, a1) } } };
const _: () = { trait Pin { fn pin(self: Self, a1: std::time::Duration) -> deferent::Query where Self: Sized; } impl Pin for deferent::Query { fn pin(self: Self, a1: std::time::Duration) -> deferent::Query { deferent::Query::timeout(self, a1) } } };
const _: () = { trait Pin { fn pin(self: &Self, a1: &deferent::Registry) -> Result<Vec<deferent::Answer>, deferent::Error> where Self: Sized; } impl Pin for deferent::Query { fn pin(self: &Self, a1: &deferent::Registry) -> Result<Vec<deferent::Answer>, deferent::Error> { deferent::Query::check(self, a1) } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::Query) { has::<deferent::Query>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::Query) { has::<deferent::Query>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::Query) { has::<deferent::Query>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::Query) { has::<deferent::Query>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::Query) { has::<deferent::Query>() } };

// deferent::Table
const _: () = { fn pin(value: &deferent::Table) { match value { deferent::Table { columns: f0, rows: f1, .. } => { let _: &Vec<String> = f0; let _: &Vec<Vec<String>> = f1; } } } };
const _: () = { fn has<T: Send>() {} fn pin(_: &deferent::Table) { has::<deferent::Table>() } };
const _: () = { fn has<T: Sync>() {} fn pin(_: &deferent::Table) { has::<deferent::Table>() } };
const _: () = { fn has<T: Unpin>() {} fn pin(_: &deferent::Table) { has::<deferent::Table>() } };
const _: () = { fn has<T: Clone>() {} fn pin(_: &deferent::Table) { has::<deferent::Table>() } };
const _: () = { fn has<T: std::fmt::Debug>() {} fn pin(_: &deferent::Table) { has::<deferent::Table>() } };
const _: () = { fn has<T: Default>() {} fn pin(_: &deferent::Table) { has::<deferent::Table>() } };
const _: () = { fn has<T: PartialEq>() {} fn pin(_: &deferent::Table) { has::<deferent::Table>() } };
const _: () = { fn has<T: Eq>() {} fn pin(_: &deferent::Table) { has::<deferent::Table>() } };

// deferent::registry
const _: () = { trait Pin { fn pin() -> deferent::Registry where Self: Sized; } impl Pin for () { fn pin() -> deferent::Registry { deferent::registry() } } };
