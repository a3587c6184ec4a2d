//! A deterministic global solver for nonconvex mixed-integer nonlinear programs.

mod index;
mod stop;

mod interval;

mod expr;
mod model;
