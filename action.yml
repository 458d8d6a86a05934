name: torus-render check
description: Renders scenes with a release of torus-render, and fails if a picture differs from its golden.
branding:
  icon: image
  color: red

inputs:
  scenes:
    description: The scene files or folders, parted by white space.
    default: scenes
  golden:
    description: The folder of goldens.
    default: golden
  args:
    description: More options for `torus-render check`, parted by white space.
    default: ""
  version:
    description: The release to install. By default, that of the action itself.
    default: ""
  releases:
    description: The address under which each release has a folder named after its tag. By default, the action's own.
    default: ""
  artifact:
    description: The name of the uploaded report. Each job of a matrix needs its own.
    default: torus-render-report

runs:
  using: composite
  steps:
    - id: install
      name: Install torus-render
      shell: bash
      env:
        VERSION: ${{ inputs.version }}
        RELEASES: ${{ inputs.releases || format('{0}/{1}/releases/download', github.server_url, github.action_repository) }}
      run: '"$GITHUB_ACTION_PATH/packaging/action/install"'

    # A cache is never written twice, so each run saves under a new key and starts from the newest.
    - name: Restore Mesa's shader cache
      uses: actions/cache/restore@v4
      with:
        path: ${{ runner.temp }}/torus-render/shader-cache
        key: torus-render-${{ steps.install.outputs.driver }}-${{ inputs.artifact }}-${{ github.run_id }}
        restore-keys: |
          torus-render-${{ steps.install.outputs.driver }}-${{ inputs.artifact }}-
          torus-render-${{ steps.install.outputs.driver }}-

    - id: check
      name: Check the pictures
      shell: bash
      env:
        SCENES: ${{ inputs.scenes }}
        GOLDEN: ${{ inputs.golden }}
        ARGS: ${{ inputs.args }}
      run: '"$GITHUB_ACTION_PATH/packaging/action/check"'

    - name: Save Mesa's shader cache
      if: ${{ !cancelled() && steps.check.outcome != 'skipped' }}
      uses: actions/cache/save@v4
      with:
        path: ${{ runner.temp }}/torus-render/shader-cache
        key: torus-render-${{ steps.install.outputs.driver }}-${{ inputs.artifact }}-${{ github.run_id }}

    - name: Upload the report
      if: ${{ !cancelled() && steps.check.outcome == 'failure' }}
      uses: actions/upload-artifact@v4
      with:
        name: ${{ inputs.artifact }}
        path: ${{ runner.temp }}/torus-render/results
        if-no-files-found: ignore
        overwrite: true
