package dev.nadir.flightmap;

import dev.nadir.NadirException;
import dev.nadir.files.InputFile;
import dev.nadir.files.OutputFile;
import dev.nadir.geo.UtmZone;
import dev.nadir.mask.ClassCounts;
import dev.nadir.mask.Legend;
import dev.nadir.mask.MaskRecord;
import dev.nadir.mask.RowSink;
import dev.nadir.message.Note;
import dev.nadir.output.OutputWriters;
import dev.nadir.output.Outputs;
import dev.nadir.pixels.Validity;
import dev.nadir.raster.Raster;
import dev.nadir.raster.tiff.TiffCompression;
import dev.nadir.raster.tiff.TiffDirectoryWriter;
import dev.nadir.raster.tiff.TiffTags;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.InflaterInputStream;

/**
 * Keeps a map's finished tiles, compressed on disk, and joins them into {@code picture.tif} and
 * {@code map.tif}. One thread uses it.
 */
public final class MapFiles {
  public static final String MAP = "map.tif";
  public static final String PICTURE = "picture.tif";

  private static final int UNASSOCIATED_ALPHA = 2;
  private static final long MAX_CLASSIC_TIFF_BYTES = 4_000_000_000L;

  private final Path resultFolder;
  private final Path tileFolder;
  private final UtmZone zone;
  private final int tileCells;
  private final double tileM;
  private final Set<MapGrid.Tile> tiles = new HashSet<>();

  /** Tiles have {@code tileCells} cells a side, and span {@code tileM} metres. */
  public MapFiles(Path resultFolder, UtmZone zone, int tileCells, double tileM) {
    this.resultFolder = resultFolder;
    this.zone = zone;
    this.tileCells = tileCells;
    this.tileM = tileM;
    tileFolder = new MapStore(resultFolder).folder().resolve("tiles");
    OutputFile.createFolder(tileFolder);
  }

  /** Adds or replaces a tile. {@code rgba} has four bytes for each cell. */
  public void put(MapGrid.Tile tile, byte[] classes, byte[] rgba) {
    if (Arrays.mismatch(classes, 0, classes.length - 1, classes, 1, classes.length) < 0
        && classes[0] == Validity.NO_DATA) {
      tiles.remove(tile);
      return;
    }
    store(fileOf(tile, "classes"), classes);
    store(fileOf(tile, "picture"), rgba);
    tiles.add(tile);
  }

  private Path fileOf(MapGrid.Tile tile, String kind) {
    return tileFolder.resolve(tile.east() + "_" + tile.north() + "." + kind);
  }

  /** A later run draws every tile again, so these files need not survive a power cut. */
  private static void store(Path file, byte[] bytes) {
    Deflater deflater = new Deflater(Deflater.BEST_SPEED);
    try (OutputStream out =
        new DeflaterOutputStream(Files.newOutputStream(file), deflater, 1 << 16)) {
      out.write(bytes);
    } catch (IOException e) {
      throw new NadirException(file + ": cannot be written: " + InputFile.reason(e), e);
    } finally {
      deflater.end();
    }
  }

  /**
   * Writes both files, and the other {@code outputs}, whose mask is the map. It returns the pixels
   * of each class, or nothing if the map is empty.
   */
  public Optional<ClassCounts> write(Outputs outputs, Legend legend) {
    if (tiles.isEmpty()) {
      return Optional.empty();
    }
    IntSummaryStatistics columns = tiles.stream().mapToInt(MapGrid.Tile::east).summaryStatistics();
    IntSummaryStatistics rows = tiles.stream().mapToInt(MapGrid.Tile::north).summaryStatistics();
    List<List<MapGrid.Tile>> layout =
        IntStream.iterate(rows.getMax(), north -> north >= rows.getMin(), north -> north - 1)
            .mapToObj(
                north ->
                    IntStream.rangeClosed(columns.getMin(), columns.getMax())
                        .mapToObj(east -> new MapGrid.Tile(east, north))
                        .toList())
            .toList();
    writePicture(layout);
    try (Raster picture = Raster.open(resultFolder.resolve(PICTURE));
        OutputWriters writers = new OutputWriters(outputs, picture)) {
      ClassCounts counts = new ClassCounts(picture.width(), picture.areaGrid());
      List<RowSink> sinks = writers.open(legend, counts).mask();
      byte[] strip = new byte[picture.width() * tileCells];
      for (List<MapGrid.Tile> row : layout) {
        fillStrip(row, strip);
        sinks.forEach(sink -> sink.write(strip, tileCells));
      }
      Note placed =
          Note.of(
              Note.Kind.PLACED_BY_CAMERA,
              "Joined from the frames of a flight, which were placed by its GPS, so it may be a"
                  + " metre or more off.");
      writers.commit(MaskRecord.of(legend, List.of(placed), picture.path()));
      return Optional.of(counts);
    }
  }

  private void fillStrip(List<MapGrid.Tile> row, byte[] strip) {
    Arrays.fill(strip, Validity.NO_DATA);
    for (int column = 0; column < row.size(); column++) {
      if (tiles.contains(row.get(column))) {
        Path file = fileOf(row.get(column), "classes");
        try (InputStream in = new InflaterInputStream(Files.newInputStream(file))) {
          for (int y = 0; y < tileCells; y++) {
            in.readNBytes(strip, (y * row.size() + column) * tileCells, tileCells);
          }
        } catch (IOException e) {
          throw InputFile.unreadable(file, e);
        }
      }
    }
  }

  /**
   * The stored tiles are already in TIFF's compression, so they are only copied. A tile that is
   * missing has the offset 0.
   */
  private void writePicture(List<List<MapGrid.Tile>> layout) {
    List<MapGrid.Tile> inOrder = layout.stream().flatMap(List::stream).toList();
    long[] lengths =
        inOrder.stream()
            .mapToLong(tile -> tiles.contains(tile) ? fileOf(tile, "picture").toFile().length() : 0)
            .toArray();
    boolean bigTiff = Arrays.stream(lengths).sum() > MAX_CLASSIC_TIFF_BYTES;
    TiffDirectoryWriter directory =
        new TiffDirectoryWriter(bigTiff)
            .longs(TiffTags.WIDTH, (long) layout.get(0).size() * tileCells)
            .longs(TiffTags.HEIGHT, (long) layout.size() * tileCells)
            .shorts(TiffTags.BITS_PER_SAMPLE, 8, 8, 8, 8)
            .shorts(TiffTags.SAMPLES_PER_PIXEL, 4)
            .shorts(TiffTags.EXTRA_SAMPLES, UNASSOCIATED_ALPHA)
            .shorts(TiffTags.PHOTOMETRIC, TiffTags.RGB)
            .shorts(TiffTags.COMPRESSION, TiffCompression.DEFLATE.code)
            .shorts(TiffTags.TILE_WIDTH, tileCells)
            .shorts(TiffTags.TILE_HEIGHT, tileCells)
            .longs(TiffTags.TILE_OFFSETS, lengths)
            .longs(TiffTags.TILE_BYTE_COUNTS, lengths);
    TiffTags.putGeoreference(
        directory,
        zone.grid(
            inOrder.get(0).east() * tileM,
            (inOrder.get(0).north() + 1) * tileM,
            tileM / tileCells));
    int start = TiffDirectoryWriter.headerBytes(bigTiff);
    long[] offsets = new long[lengths.length];
    long offset = (long) start + directory.size();
    for (int i = 0; i < offsets.length; i++) {
      offsets[i] = lengths[i] == 0 ? 0 : offset;
      offset += lengths[i];
    }
    try (OutputFile file =
        OutputFile.reserve(resultFolder.resolve(PICTURE), /* overwrite= */ true)) {
      file.append(TiffDirectoryWriter.header(bigTiff, start));
      file.append(directory.longs(TiffTags.TILE_OFFSETS, offsets).encode(start, 0));
      inOrder.stream()
          .filter(tiles::contains)
          .forEach(
              tile ->
                  file.append(
                      ByteBuffer.wrap(
                          InputFile.bytes(fileOf(tile, "picture"), Integer.MAX_VALUE))));
      file.commit();
    }
  }
}
