package dev.nadir.flightmap;

import dev.nadir.BadInputException;
import dev.nadir.NadirException;
import dev.nadir.classes.LandClass;
import dev.nadir.flightmap.align.Features;
import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.Site;
import dev.nadir.flightmap.ground.SurfaceModel;
import dev.nadir.flightmap.ground.Terrain;
import dev.nadir.geo.Lens;
import dev.nadir.geo.LonLat;
import dev.nadir.geo.Optics;
import dev.nadir.geo.Pose;
import dev.nadir.geo.UtmZone;
import dev.nadir.mask.Legend;
import dev.nadir.message.Message;
import dev.nadir.message.Note;
import dev.nadir.message.Setting;
import dev.nadir.stream.FrameLogEntry;
import dev.nadir.stream.MapSink;
import dev.nadir.stream.SegmentedFrame;
import dev.nadir.stream.telemetry.FrameTime;
import dev.nadir.system.WorkerPool;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Joins the frames of a run into {@code map.tif} and {@code picture.tif}, and keeps both current.
 *
 * <p>The work is done on a thread of its own. A live frame that comes while that is busy is left
 * out, as a later one will show the same ground. Any other frame waits.
 */
public final class FlightMap implements MapSink {
  /**
   * The files are written again after this long, or after so many times as long as the last writing
   * took.
   */
  private static final long MIN_REDRAW_NS = 2_000_000_000L;

  private static final int REDRAW_SPACING = 8;
  private static final int MAX_PICTURE_PX = 2048;

  /** Is told of each tile that is drawn, on the map's thread. */
  public interface TileListener {
    void onTile(MapGrid grid, MapGrid.Tile tile, byte[] classes);
  }

  private final MapOptions options;
  private final Legend legend;
  private final boolean isLive;
  private final Optional<DelayedPoses> poses;
  private final TileListener listener;
  private final Consumer<Note> warnings;
  private final MapStore store;
  private final WorkerPool worker = new WorkerPool("map", 1);
  private CompletableFuture<Void> work = CompletableFuture.allOf();
  private volatile long redrawAtNs = System.nanoTime();
  private @Nullable GrowingMap map;
  private @Nullable MapSummary summary;

  /** Carries on the map in the folder, if there is one. */
  public FlightMap(
      MapOptions options,
      Legend legend,
      boolean isLive,
      Optional<DelayedPoses> poses,
      TileListener listener,
      Consumer<Note> warnings) {
    this.options = options;
    this.legend = legend;
    this.isLive = isLive;
    this.poses = poses;
    this.listener = listener;
    this.warnings = warnings;
    store = new MapStore(options.folder());
    map = store.readHeader().filter(header -> store.has(0)).map(this::resume).orElse(null);
  }

  private List<String> classNames() {
    return legend.classes().stream().map(LandClass::name).toList();
  }

  private GrowingMap resume(MapStore.Header header) {
    if (!header.classNames().equals(classNames())
        || header.hasTerrain() != (options.surfaceModel() != null)) {
      throw new BadInputException(
          options.folder(),
          Message.of(
              "holds a map of other classes, or with another use of ",
              Setting.DEM,
              "; repeat the options that began it, or choose another folder"));
    }
    Camera first = store.readFrame(0).measured();
    Site site =
        new Site(
            header.grid().zone(),
            terrainAround(header.grid().zone(), first.eastM(), first.northM()),
            header.takeOffM());
    return new GrowingMap(options, header, site, legend, poses, listener);
  }

  private Terrain terrainAround(UtmZone zone, double eastM, double northM) {
    Path file = options.surfaceModel();
    return file == null
        ? Terrain.FLAT
        : new SurfaceModel(SurfaceModel.openRaster(file), zone, eastM, northM);
  }

  /** The first usable frame chooses the zone and the size of the cells. */
  private Optional<GrowingMap> begin(SegmentedFrame frame, LonLat position, Optics optics) {
    UtmZone zone = UtmZone.at(position);
    double[] place = zone.transform().fromLonLat(position.longitude(), position.latitude());
    Terrain terrain = terrainAround(zone, place[0], place[1]);
    boolean hasTerrain = options.surfaceModel() != null;
    Site site =
        new Site(
            zone,
            terrain,
            hasTerrain ? Site.takeOffFor(frame.pose(), terrain.heightAt(place[0], place[1])) : 0);
    Optional<Camera> camera = site.cameraOf(frame.pose(), optics);
    if (camera.isEmpty()) {
      terrain.close();
      return Optional.empty();
    }
    double widthM = site.heightOf(camera.get()) / optics.focalX();
    MapStore.Header header =
        new MapStore.Header(
            MapGrid.forPixelSize(zone, widthM / Math.min(MAX_PICTURE_PX, frame.image().width())),
            classNames(),
            hasTerrain,
            site.takeOffM(),
            widthM / Features.PICTURE_PX);
    store.write(header);
    return Optional.of(new GrowingMap(options, header, site, legend, poses, listener));
  }

  @Override
  public void accept(SegmentedFrame frame) {
    Lens lens = frame.pose().lens();
    LonLat position = frame.pose().position();
    if (lens == null || position == null || (isLive && !work.isDone())) {
      return;
    }
    WorkerPool.await(work);
    Optics optics = lens.optics(frame.image().width(), frame.image().height());
    GrowingMap growing = map != null ? map : begin(frame, position, optics).orElse(null);
    if (growing != null) {
      map = growing;
      growing
          .site()
          .cameraOf(currentPose(frame), optics)
          .ifPresent(camera -> add(growing, frame, camera));
    }
  }

  /** The camera's delay may have been found since the frame was placed. */
  private Pose currentPose(SegmentedFrame frame) {
    return poses
        .map(known -> known.poseAt(frame.time()))
        .filter(
            pose ->
                pose.position() != null && poses.get().delayS() != 0 && !poses.get().isDelayGiven())
        .orElse(frame.pose());
  }

  private void add(GrowingMap growing, SegmentedFrame frame, Camera camera) {
    if (!growing.isWithinReach(camera)) {
      warnings.accept(
          Note.about(
              options.folder(),
              Note.Kind.TELEMETRY,
              "a frame is too far from where this map began, and is left out of it; give each site"
                  + " a folder of its own"));
    } else if (growing.isNewGround(camera, frame.time().photo() != null)) {
      double widthCells =
          growing.site().heightOf(camera) / camera.optics().focalX() / growing.grid().cellM();
      FrameContent content =
          FrameContent.copyOf(
              frame, (int) Math.max(Features.PICTURE_PX, Math.min(MAX_PICTURE_PX, widthCells)));
      long number = frame.number();
      FrameTime time = frame.time();
      start(() -> growing.network().add(number, time, camera, content));
      if (!isLive) {
        WorkerPool.await(work);
      }
    }
  }

  /** A failure to write, as on a full disk, is a warning, and the run goes on. */
  private void start(Runnable step) {
    work =
        CompletableFuture.runAsync(
            () -> {
              try {
                step.run();
              } catch (NadirException e) {
                warnings.accept(Note.of(Note.Kind.OUTPUT, e, "; the map is not current"));
              }
            },
            worker);
  }

  @Override
  public void doPeriodicWork() {
    GrowingMap growing = map;
    if (growing != null
        && work.isDone()
        && growing.hasUndrawnFrames()
        && System.nanoTime() - redrawAtNs >= 0) {
      WorkerPool.await(work);
      redrawAtNs = System.nanoTime() + MIN_REDRAW_NS;
      start(
          () -> {
            long startNs = System.nanoTime();
            growing.redraw(options.liveOutputs(), /* exactly= */ false);
            redrawAtNs =
                System.nanoTime()
                    + Math.max(MIN_REDRAW_NS, REDRAW_SPACING * (System.nanoTime() - startNs));
          });
    }
  }

  @Override
  public UnaryOperator<FrameLogEntry> finish() {
    WorkerPool.await(work);
    GrowingMap growing = map;
    if (growing == null || growing.network().size() == 0) {
      warnings.accept(
          Note.about(
              options.folder(),
              Note.Kind.TELEMETRY,
              "has no map, as no frame gave its camera's position, height, angles and field of"
                  + " view"));
      return UnaryOperator.identity();
    }
    FrameNetwork network = growing.network();
    network.adjustAll();
    double cellM = growing.grid().cellM();
    long cells =
        growing
            .redraw(options.finalOutputs(), /* exactly= */ true)
            .map(
                counts ->
                    legend.classes().stream()
                        .mapToLong(landClass -> counts.pixels(landClass.id()))
                        .sum())
            .orElse(0L);
    double gapM = network.medianGapM();
    summary =
        new MapSummary(
            options.folder().resolve(MapFiles.MAP).toString(),
            network.size(),
            network.matchedFrames(),
            Double.isNaN(gapM) ? null : Math.rint(gapM * 100) / 100,
            poses.map(known -> Math.rint(known.delayS() * 100) / 100).orElse(null),
            cellM,
            Math.rint(cells * cellM * cellM));
    return growing.footprintAdjuster();
  }

  /** What the map came to, once it is finished. */
  public Optional<MapSummary> summary() {
    return Optional.ofNullable(summary);
  }

  @Override
  public void close() {
    worker.close();
    if (map != null) {
      map.site().terrain().close();
    }
  }
}
