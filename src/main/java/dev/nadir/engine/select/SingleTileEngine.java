package dev.nadir.engine.select;

import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.PreparedModel;
import dev.nadir.engine.onnxruntime.CpuEngine;
import dev.nadir.engine.onnxruntime.OutputProbe;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.kernels.KernelChoice;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;

/** Opens one of a model's files on the CPU, to compare it with another on single tiles. */
public final class SingleTileEngine {
  private SingleTileEngine() {}

  /** An engine that gives scores. The caller closes it. */
  public static Engine open(Model model, ModelFile file, BatchShape tile, int threads) {
    OutputSpec output = OutputProbe.findOutputSpec(model, file, tile, threads);
    PreparedModel prepared =
        PreparedModel.rewriteForCpu(model, file, output, tile, KernelChoice.current().kernels());
    return new CpuEngine(prepared, Precision.AUTO, threads, /* parallelTiles= */ false);
  }
}
