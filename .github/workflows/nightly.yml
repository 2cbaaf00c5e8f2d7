name: nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: read

concurrency: nightly

jobs:
  nightly:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: pip install tox

      - name: Restore the history
        uses: actions/cache/restore@v4
        with:
          path: variatebench-nightly/history
          key: history-${{ github.run_id }}-${{ github.run_attempt }}
          restore-keys: history-

      - run: tox run -e nightly

      # A red night belongs in the history as much as a green one.
      - name: Save the history
        if: always()
        uses: actions/cache/save@v4
        with:
          path: variatebench-nightly/history
          key: history-${{ github.run_id }}-${{ github.run_attempt }}

      - name: Show the summary
        if: always()
        run: cat variatebench-nightly/report/summary.md >> "$GITHUB_STEP_SUMMARY"

      - name: Keep the report, and a copy of the history in case the cache is evicted
        if: always()
        uses: actions/upload-artifact@v4
        with:
          name: nightly
          path: |
            variatebench-nightly/report
            variatebench-nightly/history
          retention-days: 14
