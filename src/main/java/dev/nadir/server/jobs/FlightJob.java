package dev.nadir.server.jobs;

import dev.nadir.BadInputException;
import dev.nadir.core.ImageResult;
import dev.nadir.core.SegmentationCore;
import dev.nadir.core.SegmentationInfo;
import dev.nadir.files.InputFile;
import dev.nadir.files.TempFolder;
import dev.nadir.flight.FlightRun;
import dev.nadir.flightmap.MapFiles;
import dev.nadir.flightmap.MapOptions;
import dev.nadir.flightmap.MapSummary;
import dev.nadir.geo.GroundGrid;
import dev.nadir.message.Note;
import dev.nadir.message.Progress;
import dev.nadir.pixels.ReadOptions;
import dev.nadir.raster.SharedStretch;
import dev.nadir.report.MaskReport;
import dev.nadir.stream.LoopOptions;
import dev.nadir.stream.RunOutputs;
import dev.nadir.stream.RunStats;
import dev.nadir.stream.source.PhotoSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;

/** Joins a job's photos into its mask and its picture, as {@code run --map --once} does. */
record FlightJob(Job job, SegmentationCore core) {
  /** The run's own folder, within the job's. It is removed at the end. */
  static final String FOLDER = "flight";

  private static final int MAX_NOTES = 20;
  private static final int RESERVE_MB = 200;

  ImageResult run(List<Path> photos, ReadOptions reading, Progress progress) {
    long startNs = System.nanoTime();
    Path folder = job.folder().resolve(FOLDER);
    PhotoSource source =
        new PhotoSource(
            JobSource.commonFolder(photos), folder, SharedStretch.over(photos, reading));
    source.takeOnly(Set.copyOf(photos));
    source.endWhenDone();
    List<Note> notes = new CopyOnWriteArrayList<>();
    FlightRun run =
        new FlightRun(
            source,
            new RunOutputs(
                folder,
                /* maskExtension= */ null,
                /* video= */ null,
                /* overwriteVideo= */ false,
                /* streamUrl= */ null,
                RESERVE_MB,
                /* bitrateKbit= */ 0),
            LoopOptions.DEFAULTS,
            /* autopilot= */ null,
            new MapOptions(
                folder,
                /* surfaceModel= */ null,
                /* preview= */ null,
                /* polygons= */ null,
                /* overwrite= */ true),
            notes::add);
    FlightRun.Result result =
        run.run(
            () -> core,
            loop ->
                frame ->
                    progress.update(
                        Math.min(photos.size(), loop.statistics().framesIn() + 1), photos.size()));
    MapSummary map =
        result
            .map()
            .orElseThrow(
                () ->
                    new BadInputException(
                        job.name()
                            + ": no photo's tags give its camera's position, height, angles and"
                            + " field of view, so they cannot be joined; map them one by one"));
    keep(folder.resolve(MapFiles.PICTURE), job.pictureFile());
    keep(folder.resolve(MapFiles.MAP), job.maskFile());
    TempFolder.delete(folder);

    List<Note> shown = new ArrayList<>(notes.subList(0, Math.min(MAX_NOTES, notes.size())));
    if (notes.size() > MAX_NOTES) {
      shown.add(
          Note.of(
              Note.Kind.SOURCE,
              (notes.size() - MAX_NOTES) + " more notes on the photos are left out."));
    }
    shown.add(
        Note.of(
            Note.Kind.PLACED_BY_CAMERA,
            "Joined from "
                + map.frames()
                + " of "
                + photos.size()
                + " photos, of which "
                + map.matchedFrames()
                + " were matched to another. They were placed by GPS, so the map may be a metre or"
                + " more off."));
    RunStats.Snapshot statistics = result.frames().statistics();
    SegmentationInfo info =
        core.engineInfo()
            .withTotals((int) statistics.tiles(), statistics.confidence())
            .plusNotes(shown);
    double cellM = map.cellM();
    return new ImageResult(
        info,
        (System.nanoTime() - startNs) / 1e9,
        MaskReport.classesOf(job.maskFile()),
        Optional.of(new GroundGrid.PixelSize(cellM, cellM, cellM * cellM)));
  }

  private static void keep(Path file, Path target) {
    try {
      Files.move(file, target, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw InputFile.unreadable(file, e);
    }
  }
}
