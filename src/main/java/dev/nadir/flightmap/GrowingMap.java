package dev.nadir.flightmap;

import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.GroundBox;
import dev.nadir.flightmap.ground.Site;
import dev.nadir.geo.Footprint;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.output.Outputs;
import dev.nadir.stream.FrameLogEntry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A map that has begun: its frames, and the tiles that are drawn from them. One thread uses it at a
 * time.
 */
final class GrowingMap {
  /** In flight, a frame's tiles are drawn again once it has moved by this many cells. */
  private static final double MAX_DRIFT_CELLS = 5;

  /** A frame this far from the first is taken for a fault of the GPS. */
  private static final double MAX_DISTANCE_CELLS = 200_000;

  // How far a view must be from all earlier ones, as a share of its side. Photos are few, so nearly
  // all are used.
  private static final double NEW_PHOTO_SHARE = 0.03;
  private static final double NEW_VIDEO_SHARE = 0.15;

  private final MapStore store;
  private final MapGrid grid;
  private final Site site;
  private final Legend legend;
  private final FrameNetwork network;
  private final MapFiles files;
  private final FlightMap.TileListener listener;

  /** For each frame that has been drawn, the ground that it was drawn on. */
  private final List<GroundBox> drawn = new ArrayList<>();

  GrowingMap(
      MapOptions options,
      MapStore.Header header,
      Site site,
      Legend legend,
      Optional<DelayedPoses> poses,
      FlightMap.TileListener listener) {
    this.site = site;
    this.legend = legend;
    this.listener = listener;
    store = new MapStore(options.folder());
    grid = header.grid();
    network = new FrameNetwork(store, site, header.featureStepM(), poses);
    files = new MapFiles(options.folder(), grid.zone(), MapGrid.TILE_CELLS, grid.tileM());
  }

  Site site() {
    return site;
  }

  MapGrid grid() {
    return grid;
  }

  FrameNetwork network() {
    return network;
  }

  boolean isWithinReach(Camera camera) {
    return network.size() == 0
        || Math.hypot(
                camera.eastM() - network.measured(0).eastM(),
                camera.northM() - network.measured(0).northM())
            < MAX_DISTANCE_CELLS * grid.cellM();
  }

  /** Whether no frame so far has nearly the same view. */
  boolean isNewGround(Camera camera, boolean isPhoto) {
    double share = isPhoto ? NEW_PHOTO_SHARE : NEW_VIDEO_SHARE;
    Optional<Footprint> view = site.footprintOf(camera);
    GroundBox box = site.boxOf(camera);
    return view.isPresent()
        && network
            .framesOver(box)
            .filter(frame -> box.shareIn(network.box(frame)) > 0.5)
            .allMatch(
                frame ->
                    site.footprintOf(network.measured(frame))
                        .map(known -> view.get().differsFrom(known, share))
                        .orElse(true));
  }

  boolean hasUndrawnFrames() {
    return drawn.size() < network.size();
  }

  /**
   * Draws the tiles of new frames and of those that have moved, and writes the files. With {@code
   * exactly}, any move counts.
   */
  Optional<ClassCounts> redraw(Outputs outputs, boolean exactly) {
    // Later frames come last, so the listener gets the newest ground last.
    Set<MapGrid.Tile> stale = new LinkedHashSet<>();
    List<GroundBox> now = new ArrayList<>();
    for (int frame = 0; frame < network.size(); frame++) {
      GroundBox box = network.box(frame);
      GroundBox before = frame < drawn.size() ? drawn.get(frame) : box;
      boolean isStale =
          frame >= drawn.size()
              || driftM(before, box) > (exactly ? 0 : MAX_DRIFT_CELLS * grid.cellM());
      if (isStale) {
        List<MapGrid.Tile> tiles =
            Stream.concat(grid.tilesUnder(before), grid.tilesUnder(box)).toList();
        tiles.forEach(stale::remove);
        stale.addAll(tiles);
      }
      now.add(isStale ? box : before);
    }
    stale.forEach(this::draw);
    drawn.clear();
    drawn.addAll(now);
    return files.write(outputs, legend);
  }

  private static double driftM(GroundBox before, GroundBox after) {
    return Math.max(
        Math.hypot(before.west() - after.west(), before.south() - after.south()),
        Math.hypot(before.east() - after.east(), before.north() - after.north()));
  }

  private void draw(MapGrid.Tile tile) {
    TileFusion fusion = new TileFusion(grid, tile, site.terrain(), legend.classes().size());
    network
        .framesOver(grid.boxOf(tile))
        .forEach(frame -> fusion.add(network.camera(frame), () -> store.content(frame)));
    byte[] classes = fusion.classes();
    files.put(tile, classes, fusion.picture());
    listener.onTile(grid, tile, classes);
  }

  /**
   * Gives a line of the log its adjusted footprint. A frame that is not in the map moves as the one
   * before it did.
   */
  UnaryOperator<FrameLogEntry> footprintAdjuster() {
    Map<Long, Integer> framesByNumber = new HashMap<>();
    IntStream.range(0, network.size())
        .forEach(frame -> framesByNumber.put(network.numberOf(frame), frame));
    double[] shift = new double[2];
    return line -> {
      Optional<FrameLogEntry.Polygon> adjusted =
          Optional.ofNullable(framesByNumber.get(line.frame()))
              .flatMap(frame -> site.footprintOf(network.camera(frame)))
              .map(FrameLogEntry.Polygon::outlining);
      FrameLogEntry.Polygon logged = line.footprint();
      if (logged == null) {
        return adjusted.map(line::withFootprint).orElse(line);
      }
      adjusted.ifPresent(
          moved -> Arrays.setAll(shift, axis -> middleOf(moved, axis) - middleOf(logged, axis)));
      return line.withFootprint(
          adjusted.orElseGet(
              () ->
                  new FrameLogEntry.Polygon(
                      logged.type(),
                      List.of(
                          logged.coordinates().get(0).stream()
                              .map(
                                  point ->
                                      List.of(point.get(0) + shift[0], point.get(1) + shift[1]))
                              .toList()))));
    };
  }

  private static double middleOf(FrameLogEntry.Polygon footprint, int axis) {
    return footprint.coordinates().get(0).stream()
        .skip(1)
        .mapToDouble(point -> point.get(axis))
        .average()
        .orElse(0);
  }
}
