//! Closed convex polyhedra in double description (Motzkin et al., 1953; Chernikova, 1968).
//!
//! A vector's first entry is its constant part. As a constraint `v` says `v · (1, x) >= 0`. As a
//! generator it is a point scaled by that entry, or a direction if the entry is 0.

/// Rays in one description. Their number can grow exponentially with the dimension.
const MAX_RAYS: usize = 400;

pub type Vector = Vec<i64>;

/// A polyhedron has outgrown [`MAX_RAYS`] or 64-bit numbers.
#[derive(Debug, PartialEq, Eq)]
pub struct TooComplex;

/// Equations and inequalities, or lines and rays: each kind is the other's dual.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Description {
    pub two_way: Vec<Vector>,
    pub one_way: Vec<Vector>,
}

fn dot(a: &[i64], b: &[i64]) -> i128 {
    a.iter().zip(b).fold(0, |sum, (&x, &y)| sum.saturating_add(i128::from(x) * i128::from(y)))
}

/// `p * a + q * b`, divided by the common factor of its entries.
fn blend(p: i128, a: &[i64], q: i128, b: &[i64]) -> Result<Vector, TooComplex> {
    let narrow =
        |number: i128| i64::try_from(number).ok().filter(|&n| n != i64::MIN).ok_or(TooComplex);
    let (p, q) = (i128::from(narrow(p)?), i128::from(narrow(q)?));
    let wide: Vec<i128> =
        a.iter().zip(b).map(|(&x, &y)| p * i128::from(x) + q * i128::from(y)).collect();
    let common = wide.iter().fold(0, |mut common: i128, entry| {
        let mut rest = entry.abs();
        while rest != 0 && common != 1 {
            (common, rest) = (rest, common % rest);
        }
        common
    });
    wide.into_iter().map(|entry| narrow(if common > 1 { entry / common } else { entry })).collect()
}

/// A ray, and as a bit set the constraints so far that it meets with equality.
struct Ray {
    vector: Vector,
    tight: Vec<u64>,
}

impl Description {
    /// The least description of the other kind, for vectors of this length.
    fn dual(&self, length: usize) -> Result<Description, TooComplex> {
        let unit = |axis: usize| (0..length).map(|at| i64::from(at == axis)).collect();
        let (mut lines, mut rays): (Vec<Vector>, Vec<Ray>) =
            ((0..length).map(unit).collect(), Vec::new());
        let mut earlier = vec![0u64; self.one_way.len().div_ceil(64)];
        for equation in &self.two_way {
            turn_line(&mut lines, &mut rays, equation)?;
        }
        let dimension = lines.len();
        for (position, constraint) in self.one_way.iter().enumerate() {
            let turned = turn_line(&mut lines, &mut rays, constraint)?;
            if turned.is_none() {
                rays = cut(rays, constraint, dimension - lines.len())?;
            }
            let (word, bit) = (position / 64, 1 << (position % 64));
            for ray in rays.iter_mut().filter(|ray| dot(&ray.vector, constraint) == 0) {
                ray.tight[word] |= bit;
            }
            rays.extend(turned.map(|vector| Ray { vector, tight: earlier.clone() }));
            earlier[word] |= bit;
        }
        Ok(Description {
            two_way: lines,
            one_way: rays.into_iter().map(|ray| ray.vector).collect(),
        })
    }

    fn extend(&mut self, more: &Description) {
        self.two_way.extend(more.two_way.iter().cloned());
        self.one_way.extend(more.one_way.iter().cloned());
    }

    fn map(&self, change: impl Fn(&Vector) -> Vector) -> Description {
        let [two_way, one_way] =
            [&self.two_way, &self.one_way].map(|all| all.iter().map(&change).collect());
        Description { two_way, one_way }
    }

    /// Whether these generators all satisfy an inequality.
    fn satisfy(&self, inequality: &[i64]) -> bool {
        self.two_way.iter().all(|line| dot(line, inequality) == 0)
            && self.one_way.iter().all(|ray| dot(ray, inequality) >= 0)
    }

    /// Whether these generators all meet these constraints.
    fn meet(&self, constraints: &Description) -> bool {
        let all = || self.two_way.iter().chain(&self.one_way);
        constraints.two_way.iter().all(|equation| all().all(|vector| dot(vector, equation) == 0))
            && constraints.one_way.iter().all(|inequality| self.satisfy(inequality))
    }
}

/// If a line crosses `constraint`, slides all else along it onto the constraint, and gives the
/// half of it that satisfies the constraint.
fn turn_line(
    lines: &mut Vec<Vector>,
    rays: &mut [Ray],
    constraint: &[i64],
) -> Result<Option<Vector>, TooComplex> {
    let Some(position) = lines.iter().rposition(|line| dot(line, constraint) != 0) else {
        return Ok(None);
    };
    let mut pivot = lines.remove(position);
    if dot(&pivot, constraint) < 0 {
        pivot.iter_mut().for_each(|entry| *entry = -*entry);
    }
    let slope = dot(&pivot, constraint);
    for vector in lines.iter_mut().chain(rays.iter_mut().map(|ray| &mut ray.vector)) {
        let offset = dot(vector, constraint);
        if offset != 0 {
            *vector = blend(slope, vector, -offset, &pivot)?;
        }
    }
    Ok(Some(pivot))
}

/// Drops the rays that break `constraint`, and adds one wherever it cuts an edge of the cone.
fn cut(rays: Vec<Ray>, constraint: &[i64], dimension: usize) -> Result<Vec<Ray>, TooComplex> {
    let sides: Vec<i128> = rays.iter().map(|ray| dot(&ray.vector, constraint)).collect();
    let mut added = Vec::new();
    for (outer, &below) in rays.iter().zip(&sides).filter(|pair| *pair.1 < 0) {
        for (inner, &above) in rays.iter().zip(&sides).filter(|pair| *pair.1 > 0) {
            let common = || inner.tight.iter().zip(&outer.tight).map(|(a, b)| a & b);
            let on_face = |ray: &&Ray| common().zip(&ray.tight).all(|(both, own)| both & !own == 0);
            if common().map(u64::count_ones).sum::<u32>() as usize + 2 >= dimension
                && rays.iter().filter(on_face).nth(2).is_none()
            {
                let vector = blend(above, &outer.vector, -below, &inner.vector)?;
                added.push(Ray { vector, tight: common().collect() });
            }
        }
    }
    added.extend(rays.into_iter().zip(sides).filter(|pair| pair.1 >= 0).map(|pair| pair.0));
    if added.len() > MAX_RAYS { Err(TooComplex) } else { Ok(added) }
}

/// The generators of the set that `constraints` describe, unless it is empty.
fn generate(
    mut constraints: Description,
    length: usize,
) -> Result<Option<Description>, TooComplex> {
    constraints.one_way.insert(0, (0..length).map(|at| i64::from(at == 0)).collect());
    let generators = constraints.dual(length)?;
    Ok(generators.one_way.iter().any(|ray| ray[0] > 0).then_some(generators))
}

/// A polyhedron that is not empty.
#[derive(Clone, Debug)]
pub struct Polyhedron {
    pub constraints: Description,
    generators: Description,
    length: usize,
}

impl Polyhedron {
    pub fn new(
        constraints: Description,
        dimension: usize,
    ) -> Result<Option<Polyhedron>, TooComplex> {
        let length = dimension + 1;
        let Some(generators) = generate(constraints, length)? else { return Ok(None) };
        Ok(Some(Polyhedron { constraints: generators.dual(length)?, generators, length }))
    }

    fn hull(generators: &Description, length: usize) -> Result<Polyhedron, TooComplex> {
        let constraints = generators.dual(length)?;
        let generators = generate(constraints.clone(), length)?.ok_or(TooComplex)?;
        Ok(Polyhedron { constraints, generators, length })
    }

    pub fn contains(&self, other: &Polyhedron) -> bool {
        other.generators.meet(&self.constraints)
    }

    /// The convex hull of both.
    pub fn join(&self, other: &Polyhedron) -> Result<Polyhedron, TooComplex> {
        let mut generators = self.generators.clone();
        generators.extend(&other.generators);
        Polyhedron::hull(&generators, self.length)
    }

    /// Where `relation` takes it. The relation constrains the variables and then their next values.
    pub fn image(&self, relation: &Description) -> Result<Option<Polyhedron>, TooComplex> {
        let padding = vec![0; self.length - 1];
        let mut constraints = self.constraints.map(|vector| [vector, &padding[..]].concat());
        constraints.extend(relation);
        let Some(pairs) = generate(constraints, 2 * self.length - 1)? else { return Ok(None) };
        let generators = pairs.map(|vector| [&vector[..1], &vector[self.length..]].concat());
        Polyhedron::hull(&generators, self.length).map(Some)
    }

    /// Extrapolates to beyond `larger` (Halbwachs, 1979), keeping the `thresholds` that hold in it.
    pub fn widen(
        &self,
        larger: Polyhedron,
        thresholds: &[Vector],
    ) -> Result<Polyhedron, TooComplex> {
        if larger.constraints.two_way.len() < self.constraints.two_way.len() {
            return Ok(larger);
        }
        let offered = self.constraints.one_way.iter().chain(thresholds);
        let one_way = offered.filter(|bound| larger.generators.satisfy(bound)).cloned().collect();
        let stable = Description { two_way: larger.constraints.two_way, one_way };
        Polyhedron::new(stable, self.length - 1)?.ok_or(TooComplex)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn point(coordinates: &[i64]) -> Polyhedron {
        let one_way = vec![[&[1], coordinates].concat()];
        Polyhedron::hull(&Description { two_way: Vec::new(), one_way }, coordinates.len() + 1)
            .unwrap()
    }

    #[test]
    fn the_hull_of_a_cubes_points_has_six_faces() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut points: Vec<[i64; 3]> = (0..27).map(|n| [n % 3, n / 3 % 3, n / 9]).collect();
        random.shuffle(&mut points);
        let hull = points.iter().fold(point(&[1, 1, 1]), |hull, p| hull.join(&point(p)).unwrap());
        assert_eq!((hull.constraints.one_way.len(), hull.generators.one_way.len()), (6, 8));
        assert!(points.iter().all(|p| hull.contains(&point(p))));
        assert!(!hull.contains(&point(&[1, 3, 1])));
    }

    #[test]
    fn widening_finds_the_cone_of_a_loop() {
        // x' = x + 1 and y <= y' <= y + 3.
        let one_way = vec![vec![0, 0, -1, 0, 1], vec![3, 0, 1, 0, -1]];
        let step = Description { two_way: vec![vec![1, 1, 0, -1, 0]], one_way };
        let mut reached = point(&[0, 0]);
        for _ in 0..3 {
            let larger = reached.join(&reached.image(&step).unwrap().unwrap()).unwrap();
            reached = reached.widen(larger, &[]).unwrap();
        }
        assert!(reached.contains(&point(&[100, 300])) && reached.contains(&point(&[100, 0])));
        assert!(!reached.contains(&point(&[100, 301])));
    }
}
