mod masking;
mod repos;
mod text;
mod values;
