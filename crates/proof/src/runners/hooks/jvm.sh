# Usage: sh jvm.sh clear|collect PROJECT
# Maven and Gradle write reports into the project. Those of the set-up are cleared first, so that they are not read as
# this run's, and so that Gradle does not find its tests up to date.
reports=$(dirname "$0")
each() {
    find "$project" -mindepth 1 \( -name node_modules -o -name .git -o -name src -o -name testdata -o -name fixtures \
        -o -name test-classes -o -name resources \) -prune -o -type f -name 'TEST-*.xml' \
        \( -path '*/target/surefire-reports/*' -o -path '*/target/failsafe-reports/*' -o -path '*/build/test-results/*' \) \
        -exec "$@" {} + 2>/dev/null
}
project=$2
case $1 in
    clear) each rm -f ;;
    collect)
        each sh -c 'n=0; for file; do
            case $file in */build/test-results/*) tool=gradle ;; *) tool=maven ;; esac
            n=$((n + 1)); cp "$file" "$0/$tool-$$-$n.xml"
        done' "$reports"
        ;;
esac
exit 0
