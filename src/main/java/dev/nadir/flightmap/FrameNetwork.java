package dev.nadir.flightmap;

import dev.nadir.flightmap.align.Adjustment;
import dev.nadir.flightmap.align.Features;
import dev.nadir.flightmap.align.FrameMatcher;
import dev.nadir.flightmap.align.Overlap;
import dev.nadir.flightmap.ground.Camera;
import dev.nadir.flightmap.ground.GroundBox;
import dev.nadir.flightmap.ground.Site;
import dev.nadir.stream.telemetry.FrameTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * The frames of a map, with their cameras and overlaps. It stores each new frame, matches it to
 * those that it overlaps, and adjusts the latest cameras. One thread uses it.
 */
final class FrameNetwork {
  private static final int MAX_NEIGHBOURS = 8;
  private static final double MIN_OVERLAP_SHARE = 0.1;

  /** How many of the latest frames are adjusted again when one is added. */
  private static final int FRAMES_ADJUSTED = 12;

  /**
   * The delay is sought when a run has this many frames, and at the end of a run that has no more
   * than the last.
   */
  private static final List<Integer> DELAY_SEARCH_FRAMES = List.of(10, 20, 40, 80);

  private final MapStore store;
  private final Site site;
  private final double featureStepM;
  private final Adjustment adjustment;
  private final Optional<DelaySearch> delaySearch;
  private final List<Long> numbers = new ArrayList<>();
  private final List<GroundBox> boxes = new ArrayList<>();

  /** Takes up the frames that are already stored. */
  FrameNetwork(MapStore store, Site site, double featureStepM, Optional<DelayedPoses> poses) {
    this.store = store;
    this.site = site;
    this.featureStepM = featureStepM;
    adjustment = new Adjustment(site.terrain());
    delaySearch =
        poses
            .filter(known -> !known.isDelayGiven())
            .map(known -> new DelaySearch(adjustment, site, known));
    while (store.has(size())) {
      MapStore.StoredFrame stored = store.readFrame(size());
      append(stored.number(), stored.measured());
      stored.overlaps().forEach(adjustment::add);
    }
    adjustFrom(0);
  }

  private void append(long number, Camera measured) {
    adjustment.add(measured);
    numbers.add(number);
    boxes.add(site.boxOf(measured));
  }

  int size() {
    return numbers.size();
  }

  /** A frame's number in the log. */
  long numberOf(int frame) {
    return numbers.get(frame);
  }

  Camera camera(int frame) {
    return adjustment.corrected(frame);
  }

  Camera measured(int frame) {
    return adjustment.measured(frame);
  }

  GroundBox box(int frame) {
    return boxes.get(frame);
  }

  IntStream framesOver(GroundBox box) {
    return IntStream.range(0, size()).filter(frame -> box.shareIn(boxes.get(frame)) > 0);
  }

  void add(long number, FrameTime time, Camera measured, FrameContent content) {
    int frame = size();
    Features features = Features.find(content.pixels(), measured, site.terrain(), featureStepM);
    GroundBox box = site.boxOf(measured);
    List<Overlap> overlaps =
        framesOver(box)
            .filter(earlier -> box.shareIn(boxes.get(earlier)) > MIN_OVERLAP_SHARE)
            .boxed()
            .sorted(Comparator.comparingDouble(earlier -> -box.shareIn(boxes.get(earlier))))
            .limit(MAX_NEIGHBOURS)
            .flatMap(
                earlier ->
                    FrameMatcher.match(
                        new FrameMatcher.View(
                            store.readFrame(earlier).features(), measured(earlier)),
                        new FrameMatcher.View(features, measured),
                        site)
                        .map(directions -> new Overlap(earlier, frame, directions))
                        .stream())
            .toList();
    store.write(frame, content);
    store.write(frame, new MapStore.StoredFrame(number, measured, features, overlaps));
    append(number, measured);
    overlaps.forEach(adjustment::add);
    delaySearch
        .filter(search -> search.frameCount() <= Collections.max(DELAY_SEARCH_FRAMES))
        .ifPresent(search -> search.add(frame, time));
    boolean isRemeasured =
        delaySearch
            .filter(search -> DELAY_SEARCH_FRAMES.contains(search.frameCount()))
            .filter(this::findsDelay)
            .isPresent();
    adjustFrom(isRemeasured ? 0 : Math.max(0, size() - FRAMES_ADJUSTED));
  }

  /** Adjusts every camera, as is done once at the end. */
  void adjustAll() {
    delaySearch
        .filter(search -> search.frameCount() < Collections.max(DELAY_SEARCH_FRAMES))
        .ifPresent(this::findsDelay);
    adjustFrom(0);
  }

  private boolean findsDelay(DelaySearch search) {
    boolean found = search.improve();
    for (int frame = size() - search.frameCount(); found && frame < size(); frame++) {
      MapStore.StoredFrame stored = store.readFrame(frame);
      store.write(
          frame,
          new MapStore.StoredFrame(
              stored.number(), measured(frame), stored.features(), stored.overlaps()));
    }
    return found;
  }

  private void adjustFrom(int firstFrame) {
    adjustment.solveFrom(firstFrame);
    IntStream.range(firstFrame, size())
        .forEach(frame -> boxes.set(frame, site.boxOf(camera(frame))));
  }

  /** How many frames were matched to another. */
  int matchedFrames() {
    return (int)
        adjustment.overlaps().stream()
            .flatMapToInt(overlap -> IntStream.of(overlap.first(), overlap.second()))
            .distinct()
            .count();
  }

  /** As {@link Adjustment#medianGapM}, with the adjusted cameras. */
  double medianGapM() {
    return adjustment.medianGapM(this::camera);
  }
}
