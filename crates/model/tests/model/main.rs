mod masking;
mod text;
mod values;
