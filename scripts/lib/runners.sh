# shellcheck shell=bash
# The test runners that the tests of darn-proof run for real. Needs common.sh.

# Debian's Java libraries are also a Maven repository, so the tests download nothing.
RUNNER_PACKAGES=(
  default-jdk-headless maven junit4 libsurefire-java libmaven-compiler-plugin-java libmaven-resources-plugin-java
)
# Debian lacks these, or has them too old.
RUNNER_PROGRAMS=(go gradle cargo-nextest)
RUNNER_CONDA_PACKAGES=(go-nocgo=1.26 gradle=9.3 cargo-nextest=0.9)

# create_runner_prefix FOLDER
create_runner_prefix() {
  rm -rf "$1"
  micromamba create --quiet --yes --prefix "$1" --override-channels --channel conda-forge "${RUNNER_CONDA_PACKAGES[@]}"
}

# The tests look in tests/runners/node_modules and tests/runners/prefix, and then on the PATH.
install_runners() {
  local prefix=${XDG_CACHE_HOME:-$HOME/.cache}/darn-ci/runners program
  install_packages "${RUNNER_PACKAGES[@]}"
  install_node_modules tests/runners
  if has micromamba; then
    when_stale "$prefix/.stamp" "${RUNNER_CONDA_PACKAGES[*]}" create_runner_prefix "$prefix"
    ln -sfn "$prefix" tests/runners/prefix
    return
  fi
  for program in "${RUNNER_PROGRAMS[@]}"; do
    has "$program" || fail "The tests need $program, which is not installed." \
      "Install micromamba, with which this script gets it, or put these on the PATH: ${RUNNER_PROGRAMS[*]}."
  done
}
