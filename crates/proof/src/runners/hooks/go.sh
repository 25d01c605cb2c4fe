# Has `go test` write its events to the file $log, and prints them as plain output again.
case " $* " in
    *" -c "* | *" -list"* | *" -h "*) ;;
    " test "* | " -C "*" test "*)
        # -C must be the first flag, and later flags override earlier ones.
        if [ "$1" = -C ]; then cd "$2" || exit; shift 2; fi
        shift
        if [ "$1" = -C ]; then cd "$2" || exit; shift 2; fi
        plain() {
            sed -n -u -E -e '/^\{"(Time|ImportPath)"/!{p;d;}' -e '/"Output":"=== /d' \
                -e 's/.*"Output":"(([^"\\]|\\.)*)".*/\1/;T' \
                -e 's/\\n$//;s/\\t/\t/g;s/\\u003c/</g;s/\\u003e/>/g;s/\\u0026/\&/g;s/\\(["\\])/\1/g;p'
        }
        case " $* " in *" -json "* | *" --json "* | *" -json=true "*) plain() { cat; } ;; esac
        { go test -json -count=1 "$@"; echo $? >"$log.status"; } | tee -a "$log" | plain
        exit "$(cat "$log.status")"
        ;;
esac
