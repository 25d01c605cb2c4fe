//! The GitHub stand-in, the scripted model and the sample project.
