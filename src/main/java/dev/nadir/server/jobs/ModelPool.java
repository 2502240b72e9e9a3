package dev.nadir.server.jobs;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.nadir.core.SegmentationCore;
import dev.nadir.message.Setting;
import dev.nadir.model.DownloadedModels;
import dev.nadir.model.Model;
import dev.nadir.options.ModelChoices;
import dev.nadir.options.SegmentOptions;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.system.WorkerPool;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The models that the server offers. Each is read, and its engine opened in the background, when it
 * is first wanted. Thread-safe; its creator closes it.
 */
public final class ModelPool implements AutoCloseable {
  /**
   * A model as {@code /api/models} lists it.
   *
   * @param trained false for a model whose weights are random
   * @param ready whether its engine is open
   * @param taught whether it was taught on this server, and so can be downloaded or removed
   */
  public record ModelStatus(
      String name,
      boolean trained,
      @JsonProperty("default") boolean isDefault,
      boolean ready,
      boolean taught) {}

  /**
   * The use of a core for one image. Closing it closes a core that was opened for that image alone.
   */
  record Lease(CompletableFuture<SegmentationCore> core, boolean isShared)
      implements AutoCloseable {
    @Override
    @SuppressWarnings("FutureReturnValueIgnored") // A core that failed to open needs no closing.
    public void close() {
      if (!isShared) {
        core.thenAccept(SegmentationCore::close);
      }
    }
  }

  private final SegmentOptions serverOptions;
  private final TaughtModels taught;
  private final BiFunction<Model, SegmentOptions, SegmentationCore> coreOpener;
  private final String defaultName;
  private final List<String> names;
  private final Map<String, Model> modelsByName = new ConcurrentHashMap<>();
  private final Map<String, CompletableFuture<SegmentationCore>> coresByName =
      new ConcurrentHashMap<>();
  private final WorkerPool openingThread = new WorkerPool("open", 1);

  /**
   * Offers a default model, the bundled models, and those that the user has downloaded or taught.
   */
  public ModelPool(Model defaultModel, SegmentOptions serverOptions, TaughtModels taught) {
    this(defaultModel, serverOptions, taught, SegmentationCore::open);
  }

  /** Lets a test delay the opening of an engine, or make it fail. */
  ModelPool(
      Model defaultModel,
      SegmentOptions serverOptions,
      TaughtModels taught,
      BiFunction<Model, SegmentOptions, SegmentationCore> coreOpener) {
    this.taught = taught;
    this.serverOptions = serverOptions;
    this.coreOpener = coreOpener;
    // A model from a file goes by the file's name, so that clients do not see the server's paths.
    defaultName = String.valueOf(Path.of(defaultModel.name()).getFileName());
    modelsByName.put(defaultName, defaultModel);
    Set<String> offered = new LinkedHashSet<>();
    offered.add(defaultName);
    offered.addAll(Model.bundledNames());
    offered.addAll(DownloadedModels.presentNames());
    names = List.copyOf(offered);
  }

  /** The options that hold for every image, unless a request overrides them. */
  public SegmentOptions serverOptions() {
    return serverOptions;
  }

  public TaughtModels taught() {
    return taught;
  }

  private List<String> offeredNames() {
    return Stream.concat(names.stream(), taught.names().stream()).distinct().toList();
  }

  /** Whether a model has this name. */
  public boolean offers(String name) {
    return offeredNames().contains(name);
  }

  /** Taught models come and go, so they are not kept in memory. */
  private Model model(String name) {
    return names.contains(name)
        ? modelsByName.computeIfAbsent(name, Model::named)
        : Model.load(taught.fileOf(name));
  }

  /** A request's model, with what the request says of it. */
  public Model modelFor(MapRequest request) {
    Model model = model(resolveName(request.model()));
    ModelChoices choices = request.modelChoices();
    return choices.equals(ModelChoices.NONE) ? model : choices.applyTo(model);
  }

  /**
   * The request of these values. An unknown model or a malformed value is refused now, before any
   * image is received.
   */
  public MapRequest check(Map<Setting, String> values) {
    Map<Setting, String> all = new HashMap<>(values);
    // A form sends a field that was left empty as a parameter with no value.
    all.entrySet()
        .removeIf(
            entry -> entry.getValue().isEmpty() && !MapRequest.SWITCHES.contains(entry.getKey()));
    all.put(Setting.MODEL, resolveName(all.get(Setting.MODEL)));
    MapRequest request = MapRequest.of(all);
    request.applyTo(serverOptions);
    if (!request.modelChoices().equals(ModelChoices.NONE)) {
      modelFor(request);
    }
    return request;
  }

  /** Returns the name if such a model is offered, or the default model's name for null. */
  public String resolveName(@Nullable String name) {
    if (name == null) {
      return defaultName;
    }
    if (!offers(name)) {
      throw HttpProblem.unprocessable(
          "unknown model '" + name + "'; this server has " + String.join(", ", offeredNames()));
    }
    return name;
  }

  /** How a request's image is read: unless bands were chosen, with those of its own model. */
  ReadOptions readOptionsFor(MapRequest request) {
    SegmentOptions options = request.applyTo(serverOptions);
    // The page can still show a finished job whose model only an earlier server offered.
    ReadOptions reading =
        offers(request.model()) ? options.readOptionsFor(modelFor(request)) : options.readOptions();
    return reading.allowingGdal(false);
  }

  /** The default model's core. The first call begins to open it, and a failure is not retried. */
  public CompletableFuture<SegmentationCore> defaultCore() {
    return coresByName.computeIfAbsent(defaultName, this::beginOpening);
  }

  /** Starts to open the default model's engine, and does not wait for it. */
  @SuppressWarnings("FutureReturnValueIgnored") // A failure reaches whoever waits for the core.
  public void startOpeningDefault() {
    defaultCore();
  }

  /** A core for a request. One that stays open is used if it will do. */
  Lease lease(MapRequest request) {
    boolean usualCoreWillDo =
        names.contains(request.model())
            && request.precision() == null
            && request.modelChoices().equals(ModelChoices.NONE);
    return usualCoreWillDo
        ? new Lease(core(request.model()), /* isShared= */ true)
        : leaseOwn(request);
  }

  /** A core that has all of a request's options as its own. */
  Lease leaseOwn(MapRequest request) {
    return new Lease(
        CompletableFuture.supplyAsync(
            () -> coreOpener.apply(modelFor(request), request.applyTo(serverOptions)),
            openingThread),
        /* isShared= */ false);
  }

  /** A model's core, which begins to open if it has not yet, or if its last attempt failed. */
  private CompletableFuture<SegmentationCore> core(String name) {
    return coresByName.compute(
        resolveName(name),
        (key, earlier) ->
            earlier != null && !earlier.isCompletedExceptionally() ? earlier : beginOpening(key));
  }

  private CompletableFuture<SegmentationCore> beginOpening(String name) {
    return CompletableFuture.supplyAsync(
        () -> coreOpener.apply(model(name), serverOptions), openingThread);
  }

  /** The cores that have finished opening, by their model's name. */
  public Map<String, SegmentationCore> openCores() {
    Map<String, SegmentationCore> open = new HashMap<>();
    coresByName.forEach(
        (name, core) -> {
          if (core.isDone() && !core.isCompletedExceptionally()) {
            open.put(name, core.join());
          }
        });
    return open;
  }

  /** Whether the default model's engine is open. */
  public boolean isReady() {
    return openCores().containsKey(defaultName);
  }

  /** Every model on offer, the default first. */
  public List<ModelStatus> list() {
    return offeredNames().stream().map(this::statusOf).toList();
  }

  /** One model that is on offer. */
  public ModelStatus statusOf(String name) {
    boolean isDefault = name.equals(defaultName);
    // Bundled and downloaded models are all trained, so they need not be read to find that out.
    boolean trained = !isDefault || model(name).isTrained();
    return new ModelStatus(
        name, trained, isDefault, openCores().containsKey(name), !names.contains(name));
  }

  /**
   * Closes the open cores. One that is still opening is left to the end of the process, as a
   * TensorRT plan may take many minutes to build.
   */
  @Override
  public void close() {
    openCores().values().forEach(SegmentationCore::close);
  }
}
