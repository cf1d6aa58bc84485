//! Reads a `bfsp.options.request.Request`, whose values Python has checked.

use std::time::Duration;

use bfsp_core::line::algorithms::{Algorithm, cuckoo, dms_pso, hde, tabu};
use bfsp_core::line::{Instance, Options, Search};
use bfsp_core::runtime::budget::{Budget, Ranked};
use bfsp_core::simd::Simd;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::refused;

pub fn budget<S: Ranked>(request: &Bound<PyAny>) -> PyResult<Budget<S>> {
    let field = |name| request.getattr(name);
    let seconds: Option<f64> = field("time_limit")?.extract()?;
    let time_limit = seconds.map(Duration::try_from_secs_f64).transpose();
    let time_limit = time_limit.map_err(|error| PyValueError::new_err(error.to_string()))?;
    Ok(Budget::new(time_limit, field("iterations")?.extract()?))
}

pub fn search(instance: &Instance, simd: Simd, request: &Bound<PyAny>) -> PyResult<Search> {
    let field = |name| request.getattr(name);
    let budget = budget(request)?;
    let options = Options {
        algorithm: algorithm(&field("algorithm")?.extract::<String>()?, &field("parameters")?)?,
        seed: field("seed")?.extract()?,
        threads: field("threads")?.extract()?,
        simd,
        start: field("start")?.extract()?,
        fix_first: field("fix_first")?.extract()?,
        gap: field("gap")?.extract()?,
    };
    Search::new(instance, options, budget).map_err(refused)
}

fn algorithm(name: &str, parameters: &Bound<PyAny>) -> PyResult<Algorithm> {
    let real = |key| parameters.get_item(key)?.extract::<f64>();
    let count = |key| parameters.get_item(key)?.extract::<usize>();
    let memory = || count("memory_mb").map(|megabytes| megabytes.saturating_mul(1_000_000));
    Ok(match name {
        "auto" => Algorithm::Auto(memory()?),
        "exact" => Algorithm::Exact(memory()?),
        "ts" | "tsm" => Algorithm::Tabu(tabu::Parameters {
            tenure: count("tenure")?,
            patience: (name == "tsm")
                .then(|| count("patience"))
                .transpose()?
                .map(|count| count as u64),
        }),
        "hde" => Algorithm::Hde(hde::Parameters {
            population: count("population")?,
            f: real("f")?,
            cr: real("cr")?,
            refined: real("refined")?,
        }),
        "dms-pso" => Algorithm::DmsPso(dms_pso::Parameters {
            population: count("population")?,
            swarm: count("swarm")?,
            period: count("period")? as u64,
            refined: real("refined")?,
        }),
        "neh" => Algorithm::Neh,
        "cs" | "mcs" | "mcs-best" | "mcs-obl" => Algorithm::Cuckoo(cuckoo::Parameters {
            population: count("population")?,
            pa: real("pa")?,
            alpha: real("alpha")?,
            beta: real("beta")?,
            neh: name != "cs" && parameters.get_item("neh")?.extract()?,
            local_search: match name {
                "cs" => None,
                _ => Some(cuckoo::LocalSearch {
                    ps: real("ps")?,
                    pi: real("pi")?,
                    best_only: name == "mcs-best",
                }),
            },
            jump: (name == "mcs-obl").then(|| real("jump")).transpose()?,
        }),
        _ => return Err(PyValueError::new_err(format!("unknown algorithm '{name}'"))),
    })
}
