//! Model → boxes and lines → pictures.
