name: CI
on: [push, pull_request]
permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        image: ["debian:12", "debian:13"]
    container: ${{ matrix.image }}
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  packages:
    strategy:
      fail-fast: false
      matrix:
        debian: ["12", "13"]
        runner: [ubuntu-24.04, ubuntu-24.04-arm]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 30
    container: debian:${{ matrix.debian }}
    steps:
      - uses: actions/checkout@v4
      - run: ./dev deb
      - run: apt-get -qq -y --no-install-recommends install lintian ./dist/*.deb
      - run: lintian --allow-root --fail-on error dist/*.deb && kaisac demo
      - uses: actions/upload-artifact@v4
        with:
          name: debian${{ matrix.debian }}-${{ runner.arch }}
          path: dist/*.deb
