# Has `cargo test` run every target and print every name.
subcommand=$1
case $1 in +*) subcommand=$2 ;; esac
if [ "$subcommand" = test ] || [ "$subcommand" = t ]; then
    place=before previous=
    for argument; do
        shift
        case $place:$argument in
            before:test | before:t) set -- "$@" "$argument" --no-fail-fast; place=cargo; continue ;;
            cargo:--) place=harness ;;
            cargo:--no-fail-fast | *:-q | *:--quiet) continue ;;
            before:* | *:-*) ;;
            *)
                case $previous in
                    -[pFjZ] | --package | --exclude | --test | --bin | --example | --bench | --features | --jobs) ;;
                    --target | --target-dir | --manifest-path | --profile | --color | --config | --skip) ;;
                    # A filter. Only on one thread is a test named before it runs, and so known if it crashes.
                    *) export RUST_TEST_THREADS="${RUST_TEST_THREADS:-1}" ;;
                esac
                ;;
        esac
        previous=$argument
        set -- "$@" "$argument"
    done
fi
# The same for nextest, which refuses two such flags.
case " $* " in
    *-fail-fast* | *" --max-fail"* | *" --nff "* | *" --ff "* | *" --no-run "*) ;;
    *" nextest run "* | *" nextest r "*)
        previous=
        for argument; do
            shift
            set -- "$@" "$argument"
            case $previous:$argument in nextest:run | nextest:r) set -- "$@" --no-fail-fast ;; esac
            previous=$argument
        done
        ;;
esac
