package dev.nadir.engine.select;

import dev.nadir.engine.CheckedPlan;
import dev.nadir.engine.ClassAgreement;
import dev.nadir.engine.Engine;
import dev.nadir.engine.Precision;
import dev.nadir.engine.PreparedModel;
import dev.nadir.engine.tensorrt.BuildProcess;
import dev.nadir.engine.tensorrt.BuildSettings;
import dev.nadir.engine.tensorrt.CacheEntry;
import dev.nadir.engine.tensorrt.PlanCache;
import dev.nadir.engine.tensorrt.PlanRejectedException;
import dev.nadir.engine.tensorrt.TensorRtEngine;
import dev.nadir.files.Sha256;
import dev.nadir.graph.spec.BatchShape;
import dev.nadir.json.Json;
import dev.nadir.message.Note;
import dev.nadir.options.SegmentOptions;
import dev.nadir.system.UserFolders;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Supplies TensorRT plans that are known to agree with the CPU. A plan comes from the cache, or is
 * built and checked now. One thread uses it.
 *
 * <p>A plan is often built before there is an image, and is then checked on a generated scene. That
 * may not suit the model, so the first real imagery has the last word.
 */
final class CheckedPlans {
  static final String PLAN_EXTENSION = "nadirplan";
  static final String LOG_EXTENSION = "buildlog";
  private static final String TIMINGS_EXTENSION = "timings";

  /** An empty entry with this extension records that a plan was checked on real imagery. */
  private static final String CONFIRMATION_EXTENSION = "confirmed";

  /**
   * All that a plan depends on. Its JSON is the key in the cache, so a change to these names or
   * their order makes every plan build again.
   */
  private record PlanKey(
      String model,
      String device,
      String precision,
      List<Integer> shape,
      int dlaCore,
      int workspaceMb) {}

  /**
   * A plan that is wanted.
   *
   * @param settings how it will be run, which is also how it is checked
   * @param reference opens the CPU engine for the same model and tile
   */
  record Request(
      PreparedModel prepared,
      Precision precision,
      TensorRtEngine.Settings settings,
      Supplier<Engine> reference) {}

  private final GpuDevice device;
  private final SegmentOptions options;
  private final ParityTiles generatedTiles;
  private final PlanCache cache;

  /** The plans that real imagery has yet to judge, by their keys. */
  private final Map<String, CacheEntry> unconfirmed = new HashMap<>();

  /**
   * The keys of the plans that were built, and of those that were offered real imagery, since this
   * was made. Neither is done twice.
   */
  private final Set<String> built = new HashSet<>();

  private final Set<String> triedOnImagery = new HashSet<>();

  CheckedPlans(GpuDevice device, SegmentOptions options, ParityTiles generatedTiles) {
    this.device = device;
    this.options = options;
    this.generatedTiles = generatedTiles;
    this.cache = new PlanCache(UserFolders.cache(), options.listener());
  }

  /** Whether a plan that was asked for has not yet been checked on real imagery. */
  boolean awaitImagery() {
    return !unconfirmed.isEmpty();
  }

  /** Stops waiting for imagery for plans that turned out not to be needed. */
  void forgetUnconfirmed() {
    unconfirmed.clear();
  }

  /**
   * The plan for a model. A rejection is cached too, so that a bad precision costs one build and
   * not one for each run.
   *
   * @param imagery tiles of the image that is about to be mapped, if there is one
   * @throws PlanRejectedException if this precision cannot be used
   */
  CheckedPlan readOrBuild(Request request, @Nullable ParityTiles imagery) {
    String key = cacheKey(request.prepared, request.precision);
    CacheEntry entry = unconfirmed.remove(key);
    if (entry == null) {
      entry =
          cache.readOrBuild(
              key,
              PLAN_EXTENSION,
              options.rebuildPlan() && !built.contains(key),
              () -> buildAndCheck(key, request));
    }
    if (entry.payload().length > 0
        && !triedOnImagery.contains(key)
        && cache.read(confirmationKey(entry), CONFIRMATION_EXTENSION).isEmpty()) {
      if (imagery == null) {
        unconfirmed.put(key, entry);
      } else {
        entry = confirm(entry, request, imagery);
      }
    }
    if (!entry.rejection().isEmpty()) {
      String remedy =
          built.contains(key)
              ? ""
              : " (as an earlier build found; 'nadir build --force' tries again)";
      throw new PlanRejectedException(entry.rejection() + remedy);
    }
    return new CheckedPlan(
        entry.payload(), cache.fileOf(key, PLAN_EXTENSION), entry.agreement(), built.contains(key));
  }

  private String cacheKey(PreparedModel prepared, Precision precision) {
    BatchShape batch = prepared.batch();
    return Json.write(
        new PlanKey(
            Sha256.hexOf(prepared.onnx().getGraph().toByteArray()),
            device.gpu().identity(),
            precision.toString(),
            List.of(batch.tiles(), batch.height(), batch.width()),
            device.profile().dlaCore(),
            device.profile().workspaceMb()));
  }

  private static String confirmationKey(CacheEntry entry) {
    return entry.key() + Sha256.hexOf(entry.payload());
  }

  private CacheEntry buildAndCheck(String key, Request request) {
    built.add(key);
    try {
      byte[] plan = build(key, request.prepared, request.precision);
      return judge(
          key, plan, request.precision, compare(plan, request, tilesFor(request, generatedTiles)));
    } catch (PlanRejectedException e) {
      return new CacheEntry(key, String.valueOf(e.getMessage()), 0, new byte[0]);
    }
  }

  private byte[] build(String key, PreparedModel prepared, Precision precision) {
    Note started =
        Note.of(
            Note.Kind.PROGRESS,
            "Building a TensorRT plan for " + prepared.source() + " in " + precision,
            " on " + device.gpu().name() + ". This can take many minutes, and is done once.");
    options.listener().accept(started);
    String timingsKey = device.gpu().identity();
    byte[] timings =
        cache.read(timingsKey, TIMINGS_EXTENSION).map(CacheEntry::payload).orElse(new byte[0]);
    BuildSettings settings =
        new BuildSettings(precision, device.profile().workspaceMb(), device.profile().dlaCore());
    BuildProcess.Built result =
        BuildProcess.run(
            prepared.onnx(),
            settings,
            timings,
            cache.fileOf(key, LOG_EXTENSION),
            options.listener());
    cache.write(new CacheEntry(timingsKey, "", 0, result.timings()), TIMINGS_EXTENSION);
    return result.plan();
  }

  /**
   * Judges a plan anew on real imagery. Imagery of one class shows little, so a later run tries
   * again.
   */
  private CacheEntry confirm(CacheEntry entry, Request request, ParityTiles imagery) {
    triedOnImagery.add(entry.key());
    List<ByteBuffer> tiles = tilesFor(request, imagery);
    if (tiles.isEmpty()) {
      return entry;
    }
    ClassAgreement agreement = compare(entry.payload(), request, tiles);
    if (!agreement.sawSeveralClasses()) {
      return entry;
    }
    CacheEntry judged = judge(entry.key(), entry.payload(), request.precision, agreement);
    cache.write(judged, PLAN_EXTENSION);
    cache.write(new CacheEntry(confirmationKey(entry), "", 0, new byte[0]), CONFIRMATION_EXTENSION);
    return judged;
  }

  private static List<ByteBuffer> tilesFor(Request request, ParityTiles source) {
    return source.create(request.prepared.batch().width(), request.prepared.batch().height());
  }

  private static ClassAgreement compare(byte[] plan, Request request, List<ByteBuffer> tiles) {
    ClassAgreement agreement = new ClassAgreement();
    try (Engine cpu = request.reference.get();
        Engine candidate =
            TensorRtEngine.open(request.prepared, plan, request.precision, request.settings)) {
      agreement.compare(cpu, candidate, tiles);
    }
    return agreement;
  }

  /**
   * A plan that only agrees too seldom is kept with its rejection, as real imagery may clear it.
   */
  private static CacheEntry judge(
      String key, byte[] plan, Precision precision, ClassAgreement agreement) {
    if (!agreement.allFinite()) {
      return new CacheEntry(key, "the plan gives NaN or infinite scores", 0, new byte[0]);
    }
    double needed = ClassAgreement.neededShare(precision);
    String rejection =
        agreement.agreedShare() >= needed
            ? ""
            : String.format(
                Locale.ROOT,
                "the plan agrees with the CPU on only %.1f%% of the check, and needs %.1f%%",
                100 * agreement.agreedShare(),
                100 * needed);
    return new CacheEntry(key, rejection, agreement.agreedShare(), plan);
  }
}
