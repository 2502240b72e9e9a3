package dev.nadir.benchmark;

import static dev.nadir.benchmark.Commands.PYTHON;
import static dev.nadir.benchmark.Commands.words;
import static dev.nadir.benchmark.Rates.THREADS;
import static dev.nadir.benchmark.Rates.TILE_PX;

import dev.nadir.bench.BenchFrames;
import dev.nadir.device.Processor;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.PreparedModel;
import dev.nadir.engine.onnxruntime.CpuEngine;
import dev.nadir.engine.onnxruntime.OutputProbe;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.graph.spec.OutputSpec;
import dev.nadir.kernels.KernelChoice;
import dev.nadir.kernels.Kernels;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.pixels.Window;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleSupplier;

/**
 * Times the engine alone on the bundled model, with each kind of kernels that this processor can
 * run, beside OpenVINO. ONNX Runtime's kernels get the graph as Nadir rewrites it for them, which
 * is faster than the file as it is stored.
 */
record PeerBenchmark(Scoreboard board) {
  /** Finds the package without importing it, which could send usage data. */
  private static final String FIND_OPENVINO =
      "import importlib.util; print(importlib.util.find_spec('openvino') is not None)";

  void run() throws Exception {
    boolean hasOpenVino =
        TimedRun.execute(words(PYTHON, "-c", FIND_OPENVINO)).output().strip().equals("True");
    if (!hasOpenVino) {
      System.out.println(
          "OpenVINO is left out; NADIR_BENCHMARK_PYTHON names a Python that has it.");
    }
    double int8Lead = leadOverFastestPeer(Precision.INT8, hasOpenVino);
    leadOverFastestPeer(Precision.FP32, hasOpenVino);
    board.expectAtLeast(
        "The INT8 engine against the fastest peer", int8Lead, Machine.hasVnni() ? 1.25 : 1.7);
  }

  private double leadOverFastestPeer(Precision precision, boolean hasOpenVino) {
    List<Engine> engines = new ArrayList<>();
    try (BenchFrames frames = new BenchFrames(Rates.IMAGES, new Window(0, 0, TILE_PX, TILE_PX))) {
      Map<String, DoubleSupplier> measurements = new LinkedHashMap<>();
      for (Kernels kernels : Kernels.values()) {
        if (kernels.canRunOn(Processor.current())) {
          Engine engine = open(precision, kernels);
          engines.add(engine);
          measurements.put(
              precision + " " + kernels, () -> Rates.engineTilesPerSecond(engine, frames));
        }
      }
      if (hasOpenVino) {
        measurements.put(precision + " OpenVINO", () -> openVinoTilesPerSecond(precision));
      }
      Map<String, double[]> rates = Rates.measureInTurns(board, measurements);
      String own = precision + " " + KernelChoice.current().kernels();
      double lead = Rates.medianRatio(rates, own, precision + " " + Kernels.ONNXRUNTIME);
      return hasOpenVino
          ? Math.min(lead, Rates.medianRatio(rates, own, precision + " OpenVINO"))
          : lead;
    } finally {
      engines.forEach(Engine::close);
    }
  }

  private static Engine open(Precision precision, Kernels kernels) {
    Model model = Model.named("dsanet32");
    ModelFile file =
        precision == Precision.INT8 ? model.readInt8File().orElseThrow() : model.file();
    OutputSpec output =
        OutputProbe.findOutputSpec(model, file, new BatchShape(1, TILE_PX, TILE_PX), THREADS);
    BatchShape batch = new BatchShape(1, TILE_PX, TILE_PX);
    return new CpuEngine(
        PreparedModel.rewriteForCpu(model, file, output, batch, kernels),
        precision,
        THREADS,
        /* parallelTiles= */ true);
  }

  private static double openVinoTilesPerSecond(Precision precision) {
    String model =
        precision == Precision.INT8 ? "engines/dsanet32.int8.onnx" : "engines/dsanet32.onnx";
    List<String> command =
        words(
            PYTHON,
            "-B",
            "src/benchmark/python/openvino_rate.py",
            model,
            TILE_PX,
            THREADS,
            Rates.INTERVAL_NS / 1e9);
    try {
      return Double.parseDouble(TimedRun.execute(command).output().strip());
    } catch (Exception e) {
      throw new IllegalStateException("OpenVINO failed", e);
    }
  }
}
