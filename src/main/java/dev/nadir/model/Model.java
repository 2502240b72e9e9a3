package dev.nadir.model;

import ai.onnx.proto.OnnxMl.ModelProto;
import ai.onnx.proto.OnnxMl.ValueInfoProto;
import dev.nadir.BadInputException;
import dev.nadir.annotation.Internal;
import dev.nadir.files.InputFile;
import dev.nadir.files.Sha256;
import dev.nadir.files.SiblingFiles;
import dev.nadir.graph.onnx.OnnxFile;
import dev.nadir.graph.onnx.OnnxGraph;
import dev.nadir.graph.spec.FirstLayer;
import dev.nadir.graph.spec.InputSpec;
import dev.nadir.graph.spec.Normalisation;
import dev.nadir.message.Message;
import dev.nadir.message.Setting;
import dev.nadir.pixels.SampleFormat;
import dev.nadir.pixels.SampleType;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A segmentation model, which gives a land-cover class for each pixel of an image.
 *
 * <pre>{@code
 * Model bundled = Model.named("dsanet32");
 * Model own = Model.load(Path.of("roofs.onnx"));
 * }</pre>
 *
 * <p>It is immutable, needs no closing, and any thread may use it.
 */
public final class Model {
  /**
   * The share of pixels on which a model's INT8 file must give the same class as its float file,
   * for Nadir to choose it by default.
   */
  @Internal public static final double MIN_INT8_AGREEMENT = 0.97;

  private final String name;
  private final ModelFile file;

  /** Reads the INT8 file only when it is needed. */
  private final Supplier<Optional<ModelFile>> int8Reader;

  private final Normalisation normalisation;

  /** Null unless the user chose one of the outputs. */
  private final @Nullable Integer chosenOutput;

  private final byte @Nullable [] tensorRtPlan;

  /** Null until it is first asked for. */
  private volatile @Nullable SampleFormat pixelFormat;

  private Model(
      String name,
      ModelFile file,
      Supplier<Optional<ModelFile>> int8Reader,
      Normalisation normalisation,
      @Nullable Integer chosenOutput,
      byte @Nullable [] plan) {
    this.name = name;
    this.file = file;
    this.int8Reader = int8Reader;
    this.normalisation = normalisation;
    this.chosenOutput = chosenOutput;
    this.tensorRtPlan = plan;
    file.metadata().requireSegmentationModel();
  }

  private Model(
      String name,
      ModelFile file,
      Supplier<Optional<ModelFile>> int8Reader,
      byte @Nullable [] plan) {
    this(name, file, int8Reader, file.metadata().normalisation(), /* chosenOutput= */ null, plan);
  }

  /**
   * A model that comes with Nadir, such as {@code dsanet32}, or one that {@code nadir models --get}
   * has downloaded.
   *
   * @throws BadInputException if no trained model has that name
   */
  public static Model named(String name) {
    return bundled(name)
        .or(() -> downloaded(name))
        .orElseThrow(
            () ->
                new BadInputException(
                    "unknown model '"
                        + name
                        + "'; the bundled ones are "
                        + String.join(", ", bundledNames())));
  }

  /**
   * Reads a model from an ONNX file, a folder from Hugging Face or mmdeploy, or a TensorRT plan
   * ({@code .engine} or {@code .plan}). If {@code NAME.int8.onnx} lies beside {@code NAME.onnx}, it
   * is taken as the same model quantized to 8-bit integers.
   *
   * @throws BadInputException if the file is missing or damaged, or is not a segmentation model
   */
  public static Model load(Path path) {
    Optional<ExportFolder> bundle = ExportFolder.find(path);
    Path modelPath = bundle.map(ExportFolder::modelFile).orElse(path);
    boolean isPlan = InputFile.extension(modelPath).matches("engine|plan|trt");
    ModelProto onnx = isPlan ? readOnnxBeside(modelPath) : ModelFile.read(modelPath).onnx();
    if (bundle.isPresent()) {
      onnx = bundle.get().addMetadataTo(onnx);
    }
    return new Model(
        modelPath.toString(),
        ModelFile.of(modelPath.toString(), onnx),
        () -> Optional.of(int8PathOf(modelPath)).filter(Files::exists).map(ModelFile::read),
        isPlan ? InputFile.bytes(modelPath, OnnxFile.MAX_BYTES) : null);
  }

  /**
   * A TensorRT plan has no metadata, so it takes that of the ONNX file of the same name. With no
   * such file, this is empty.
   */
  private static ModelProto readOnnxBeside(Path planPath) {
    return SiblingFiles.find(planPath, InputFile.stem(planPath), ".onnx")
        .map(onnxPath -> ModelFile.read(onnxPath).onnx())
        .orElse(ModelProto.getDefaultInstance());
  }

  /** The bundled model of this name, in any letter case, if there is one. */
  @Internal
  public static Optional<Model> bundled(String name) {
    String lowerCase = name.toLowerCase(Locale.ROOT);
    if (!bundledNames().contains(lowerCase)) {
      return Optional.empty();
    }
    ModelFile file = ModelFile.bundled(lowerCase + ".onnx");
    return Optional.of(
        new Model(
            lowerCase,
            file,
            () -> Optional.of(ModelFile.bundled(lowerCase + ".int8.onnx")),
            /* plan= */ null));
  }

  /**
   * The model of this name, in any letter case, if it is one of the {@link DownloadedModels}.
   *
   * @throws BadInputException if it is one of them, and has not been downloaded yet
   */
  @Internal
  public static Optional<Model> downloaded(String name) {
    String lowerCase = name.toLowerCase(Locale.ROOT);
    if (!DownloadedModels.NAMES.contains(lowerCase)) {
      return Optional.empty();
    }
    Model loaded = load(DownloadedModels.require(lowerCase));
    return Optional.of(new Model(lowerCase, loaded.file, loaded.int8Reader, /* plan= */ null));
  }

  /** The names of the models that come with Nadir. */
  @Internal
  public static List<String> bundledNames() {
    return List.of("dsanet32", "dsanet64");
  }

  /** A model that exists only in memory, and so has no INT8 file. */
  @Internal
  public static Model inMemory(String name, ModelProto onnx) {
    ModelFile file = ModelFile.of(name, onnx);
    return new Model(name, file, Optional::empty, /* plan= */ null);
  }

  /** Where the INT8 file of the model at {@code path} is looked for. */
  @Internal
  public static Path int8PathOf(Path path) {
    return path.resolveSibling(InputFile.stem(path) + ".int8.onnx");
  }

  /** Its name, or the path that it was loaded from. */
  public String name() {
    return name;
  }

  /** False when the file says that its weights are random. */
  public boolean isTrained() {
    return file.metadata().isTrained();
  }

  /** Its graph, weights and metadata. */
  @Internal
  public ModelFile file() {
    return file;
  }

  /**
   * Reads the same model quantized to 8-bit integers, if that file exists. Each call reads it
   * again.
   */
  @Internal
  public Optional<ModelFile> readInt8File() {
    return int8Reader.get();
  }

  /** The image that it takes. It has no fixed size if the metadata says that other sizes work. */
  @Internal
  public InputSpec inputSpec() {
    InputSpec declared = inputSpecOf(file);
    return file.metadata().sizeMultiple().isPresent() ? declared.withAnySize() : declared;
  }

  /** The input that its own file, or its INT8 file, declares. */
  @Internal
  public InputSpec inputSpecOf(ModelFile variant) {
    return InputSpec.readFrom(variant.source(), new OnnxGraph(variant.onnx()), statedBandCount());
  }

  /** How many bands its metadata or its normalisation speak of. */
  private int statedBandCount() {
    List<Integer> bands = file.metadata().bands();
    return bands.isEmpty() ? normalisation.mean().size() : bands.size();
  }

  /** What each pixel must hold for it. */
  @Internal
  public SampleFormat pixelFormat() {
    SampleFormat format = pixelFormat;
    if (format == null) {
      format =
          file.onnx().hasGraph()
              ? inputSpec().pixelFormat(normalisation)
              : new SampleFormat(
                  statedBandCount(),
                  normalisation.rawSamples() ? SampleType.FLOAT32 : SampleType.UINT8);
      if (!normalisation.suits(format.bands())) {
        throw new BadInputException(
            name,
            Message.of(
                "takes " + format.bands() + " band(s), so its ",
                Setting.MEAN,
                " and ",
                Setting.STD,
                " each need that many numbers, or one for all"));
      }
      pixelFormat = format;
    }
    return format;
  }

  /** The number that a tile's sides must be multiples of, as far as that is known without a run. */
  @Internal
  public int sizeMultiple() {
    OnnxGraph graph = new OnnxGraph(file.onnx());
    return file.metadata()
        .sizeMultiple()
        .orElseGet(() -> graph.inputs().isEmpty() ? 1 : FirstLayer.oddPatchPx(graph));
  }

  /**
   * If the model is a TensorRT plan, which is a graph compiled for one kind of GPU, its bytes.
   * {@link #file} then serves only for its metadata.
   */
  @Internal
  public Optional<byte[]> tensorRtPlan() {
    return Optional.ofNullable(tensorRtPlan);
  }

  /** How a pixel's samples are scaled for it. */
  @Internal
  public Normalisation normalisation() {
    return normalisation;
  }

  /** Which of the graph's outputs holds the classes, counted from 0. */
  @Internal
  public int outputIndex() {
    return chosenOutput == null ? 0 : chosenOutput;
  }

  /** Whether {@link #withOutput} chose the output. Otherwise it is the first. */
  @Internal
  public boolean outputWasChosen() {
    return chosenOutput != null;
  }

  /**
   * Text that differs between any two models that may give different masks. A hash of it is stored
   * with a folder's results, to tell which are up to date. If its format changed, finished folders
   * would be segmented again, so it must never change.
   */
  @Internal
  public String fingerprint() {
    return List.of(
            Sha256.hexOf(file.onnx().toByteArray()),
            readInt8File().map(ModelFile::graphSha256),
            tensorRtPlan().map(Sha256::hexOf),
            "Normalisation[mean="
                + normalisation.mean()
                + ", std="
                + normalisation.std()
                + ", bgr="
                + normalisation.bgr()
                + (normalisation.rawSamples() ? ", raw]" : "]"),
            outputIndex())
        .toString();
  }

  /** The same model, with its input scaled in another way. */
  @Internal
  public Model withNormalisation(Normalisation other) {
    return new Model(name, file, int8Reader, other, chosenOutput, tensorRtPlan);
  }

  /**
   * The same model, in which a class is there where its probability is above a threshold. With
   * none, the channel that scores highest always wins.
   */
  @Internal
  public Model withThreshold(OptionalDouble threshold) {
    ModelProto onnx =
        MetadataWriter.withEntry(file.onnx(), MetadataKeys.MULTI_LABEL, threshold.isPresent());
    if (threshold.isPresent()) {
      onnx = MetadataWriter.withEntry(onnx, MetadataKeys.THRESHOLD, threshold.getAsDouble());
    }
    return new Model(
        name,
        ModelFile.of(file.source(), onnx),
        int8Reader,
        normalisation,
        chosenOutput,
        tensorRtPlan);
  }

  /**
   * The same model, with its classes taken from another output. {@code output} is a name, or a
   * number counted from 1.
   */
  @Internal
  public Model withOutput(String output) {
    List<String> names =
        file.onnx().getGraph().getOutputList().stream().map(ValueInfoProto::getName).toList();
    int index = names.indexOf(output);
    if (index < 0 && output.matches("\\d{1,4}")) {
      index = Integer.parseInt(output) - 1;
    }
    // A plan's outputs are not known until TensorRT loads it, so a plan accepts any number.
    if (index < 0 || (index >= names.size() && tensorRtPlan == null)) {
      throw new BadInputException(
          name, "has no output '" + output + "'; it has " + String.join(", ", names));
    }
    return new Model(name, file, int8Reader, normalisation, index, tensorRtPlan);
  }
}
