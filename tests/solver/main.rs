//! The solver against what is known without it: closed forms, published values, theorems and a second flight.

mod closed_forms;
mod convergence;
mod edge_cases;
mod forecasts;
mod games;
mod known_values;
mod resources;
mod support;
mod theorems;
mod walls;
mod world;
