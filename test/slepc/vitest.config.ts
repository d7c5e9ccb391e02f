// The tests that need MPI and SLEPc: `npm run test:slepc`.
import { defineConfig } from 'vitest/config';
import { ForbidSkips } from '../support/forbid-skips.js';

export default defineConfig({
  test: {
    include: ['test/slepc/*.slepc.ts'],
    reporters: process.env.RITZKIT_FORBID_SKIPS ? ['default', new ForbidSkips()] : ['default'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    fileParallelism: false,
    // Open MPI or MPICH on this machine alone, over shared memory and loopback, as any user and on any number of cores.
    env: {
      OMPI_ALLOW_RUN_AS_ROOT: '1',
      OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: '1',
      OMPI_MCA_plm: 'isolated',
      OMPI_MCA_pml: 'ob1',
      OMPI_MCA_osc: 'sm,pt2pt',
      OMPI_MCA_btl: 'self,vader',
      OMPI_MCA_btl_vader_single_copy_mechanism: 'none',
      OMPI_MCA_oob_tcp_if_include: 'lo',
      PMIX_MCA_ptl_tcp_if_include: 'lo',
      OMPI_MCA_rmaps_base_oversubscribe: '1',
      OMPI_MCA_hwloc_base_binding_policy: 'none',
      OMPI_MCA_mpi_yield_when_idle: '1',
      HYDRA_LAUNCHER: 'fork',
      HYDRA_IFACE: 'lo',
      UCX_TLS: 'self,sm',
    },
  },
});
