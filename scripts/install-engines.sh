#!/usr/bin/env bash
# Installs into a folder what `npm run test:engines` needs beside Firefox: Dawn for Node, Deno, and Mesa's software Vulkan
# driver, which Dawn needs newer than Debian 12 has it. Linux only; needs npm and micromamba.
set -euo pipefail
folder=${1:?Give the folder to install into.}
mkdir -p "$folder"
npm install --prefix "$folder" --no-audit --no-fund --ignore-scripts webgpu@0.6.2 deno@2.9.6
rm -rf "$folder/mesa"
micromamba create --yes --quiet --prefix "$folder/mesa" --override-channels --channel conda-forge \
  'mesa-lavapipe=26' libvulkan-loader
