//! Drives the real interface, and its real workers, as a user would. It needs no display.

mod driver;
mod editor;
mod files;
mod notebooks;
mod plots;
mod running;
