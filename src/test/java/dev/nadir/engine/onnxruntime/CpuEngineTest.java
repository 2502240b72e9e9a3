package dev.nadir.engine.onnxruntime;

import static org.assertj.core.api.Assertions.assertThat;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.NodeProto;
import ai.onnx.proto.OnnxMl.TensorProto.DataType;
import ai.onnxruntime.OrtSession;
import dev.nadir.device.Processor;
import dev.nadir.engine.Engine;
import dev.nadir.engine.EngineContract;
import dev.nadir.engine.Precision;
import dev.nadir.engine.PreparedModel;
import dev.nadir.graph.onnx.Nodes;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.onnx.Tensors;
import dev.nadir.graph.rewrite.RewriteTarget;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.model.Model;
import dev.nadir.model.ModelFile;
import dev.nadir.testing.TestModel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CpuEngineTest extends EngineContract {
  @Override
  protected Engine open(PreparedModel prepared) {
    return new CpuEngine(prepared, Precision.FP32, 2, true);
  }

  @Override
  protected RewriteTarget target() {
    return RewriteTarget.ONNX_RUNTIME;
  }

  private static PreparedModel bundledInt8() {
    Model model = Model.named("dsanet32");
    ModelFile int8File = model.readInt8File().orElseThrow();
    return PreparedModel.rewrite(
        model,
        int8File,
        OutputProbe.findOutputSpec(model, int8File, new BatchShape(1, 512, 512), 1),
        new BatchShape(1, 512, 512),
        RewriteTarget.ONNX_RUNTIME,
        false);
  }

  @Test
  void theInt8FormRunsInIntegerKernelsStraightFromTheBytes(@TempDir Path folder) throws Exception {
    PreparedModel prepared = bundledInt8();
    try (OrtSession.SessionOptions options = new OrtSession.SessionOptions()) {
      options.setOptimizedModelFilePath(folder.resolve("optimised.onnx").toString());
      Session.environment().createSession(prepared.onnx().toByteArray(), options).close();
    }
    OnnxGraph optimised =
        new OnnxGraph(ModelProto.parseFrom(Files.readAllBytes(folder.resolve("optimised.onnx"))));
    assertThat(optimised.nodes()).filteredOn(node -> Nodes.isOp(node, "QLinearConv")).hasSize(34);
    // Attention's keys and values, and the classifier.
    assertThat(optimised.nodes())
        .filteredOn(node -> Nodes.isOp(node, "Conv", "FusedConv"))
        .hasSize(3);
    // A reshape moves nothing.
    assertThat(optimised.consumers("pixels"))
        .extracting(NodeProto::getOpType)
        .containsExactly("Reshape");
    assertThat(optimised.consumers(optimised.consumers("pixels").get(0).getOutput(0)))
        .extracting(NodeProto::getOpType)
        .containsExactly("QLinearConv");
    assertThat(prepared.output().stride()).isEqualTo(8);
  }

  @Test
  void onlyWideWeightsOnX86WithoutVnniNeedTheSlowKernels() {
    Processor zen3 = new Processor("Zen 3", true, Set.of("avx2"));
    ModelProto wide =
        TestModel.anySize()
            .op("Add", List.of(Tensors.ofIntegers("", DataType.INT8, new int[] {-64}, 1, 1)))
            .onnx();
    assertThat(Session.needsWidePrecision(bundledInt8().onnx(), zen3)).isFalse();
    assertThat(Session.needsWidePrecision(wide, zen3)).isTrue();
    assertThat(
            Session.needsWidePrecision(
                wide, new Processor("Alder Lake", true, Set.of("avx2", "avx_vnni"))))
        .isFalse();
    assertThat(Session.needsWidePrecision(wide, new Processor("Orin", false, Set.of("asimddp"))))
        .isFalse();
  }
}
