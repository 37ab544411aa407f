//! Results as text, tables, map files and figures.
