name: nightly

on:
  schedule:
    - cron: "17 2 * * *"
  workflow_dispatch:

permissions:
  contents: write # to push the history's branch

concurrency: nightly

env:
  HISTORY: variatebench-history # the name of a branch, and of the folder that shows it
  SAVED: refs/variatebench/saved # a second mark on the last night, in case the branch is harmed

jobs:
  nightly:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: pip install tox

      - name: Fetch the history
        id: fetch
        run: |
          # A pattern may match nothing, so this fails only if the repository cannot be reached.
          git fetch origin "+refs/heads/$HISTORY*:refs/heads/$HISTORY*" "+$SAVED*:$SAVED*"
          if git show-ref --quiet "$SAVED"; then
            lost=$(git diff --name-only --no-renames --diff-filter=DM "$SAVED" "refs/heads/$HISTORY" --) || lost=all
            if [ -n "$lost" ]; then
              echo "::error::The history is shorter than it was. Lost:" $lost
              echo "To restore it: git fetch origin $SAVED && git push --force origin FETCH_HEAD:refs/heads/$HISTORY"
              echo "To accept the loss: git push origin :$SAVED"
              exit 1
            fi
          fi
          if git show-ref --quiet "refs/heads/$HISTORY"; then
            git worktree add "$HISTORY" "$HISTORY"
          else
            echo "::warning::There is no branch $HISTORY, so a new history begins tonight."
            git worktree add --detach "$HISTORY"
            git -C "$HISTORY" switch --orphan "$HISTORY"
          fi

      - run: tox run -e nightly

      # A red night belongs in the history as much as a green one.
      - name: Save the history
        if: always() && steps.fetch.outcome == 'success'
        run: |
          git -C "$HISTORY" add --all
          if ! git -C "$HISTORY" diff --cached --quiet; then
            git -C "$HISTORY" -c user.name=variatebench -c user.email=variatebench@example.invalid \
              commit --quiet --message "Add the night of $(date -u +%F)"
            git push --atomic origin "refs/heads/$HISTORY" "+refs/heads/$HISTORY:$SAVED"
          fi

      - name: Show the summary
        if: always() && hashFiles('variatebench-report/summary.md') != ''
        run: cat variatebench-report/summary.md >> "$GITHUB_STEP_SUMMARY"

      - name: Keep the report and tonight's whole record
        if: always()
        uses: actions/upload-artifact@v7
        with:
          name: variatebench-report
          path: variatebench-report
