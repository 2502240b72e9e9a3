package dev.nadir.mask;

import dev.nadir.classes.LandClass;
import dev.nadir.files.OutputFile;
import dev.nadir.json.Json;
import dev.nadir.mask.deflate.RunDeflater;
import dev.nadir.raster.picture.PngFile;
import dev.nadir.system.Workers;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.zip.Adler32;

/**
 * Writes a mask as a palette PNG, row by row, with no-data transparent. OpenCV is not used, as it
 * writes neither palettes nor one row at a time.
 */
final class PngMaskWriter implements RowWriter {
  /** Rows are compressed side by side, in pieces of about this many bytes. */
  private static final int PIECE_BYTES = 1 << 18;

  /** How many pieces are held at a time. */
  private static final int MAX_PIECES = 16;

  private final OutputFile file;
  private final int width;
  private final Supplier<MaskRecord> record;
  private final Adler32 checksum = new Adler32();

  /** Rows as PNG stores them: a first byte of 0, which means "no filter", and then the pixels. */
  private byte[] storedRows = new byte[0];

  PngMaskWriter(
      OutputFile file,
      int width,
      int height,
      List<LandClass> classes,
      Supplier<MaskRecord> record) {
    this.record = record;
    this.file = file;
    this.width = width;
    // The eight bytes that every PNG starts with.
    file.append(ByteBuffer.allocate(8).putInt(PngFile.MAGIC).putInt(0x0d0a1a0a).flip());
    writeChunk(
        "IHDR",
        ByteBuffer.allocate(13)
            .putInt(width)
            .putInt(height)
            .put((byte) 8)
            .put((byte) PngFile.INDEXED)
            .array());
    ByteBuffer palette = ByteBuffer.allocate(3 * 256);
    Map<String, Object> names = new LinkedHashMap<>();
    for (LandClass landClass : classes) {
      palette
          .position(3 * landClass.id())
          .putShort((short) (landClass.color() >> 8))
          .put((byte) landClass.color());
      names.put(String.valueOf(landClass.id()), landClass.name());
    }
    writeChunk("PLTE", palette.array());
    byte[] opacity = new byte[256];
    Arrays.fill(opacity, 0, LandClass.NO_DATA, (byte) 255);
    writeChunk("tRNS", opacity);
    writeText("class_names", names);
    writeChunk("IDAT", ByteBuffer.allocate(Short.BYTES).putShort(RunDeflater.ZLIB_HEADER).array());
  }

  @Override
  public void write(byte[] rows, int count) {
    write(rows, count, Workers.THIS_THREAD);
  }

  @Override
  public void write(byte[] rows, int count, Workers workers) {
    int rowBytes = 1 + width;
    int rowsPerPiece = Math.max(1, PIECE_BYTES / rowBytes);
    for (int first = 0; first < count; first += rowsPerPiece * MAX_PIECES) {
      int rowCount = Math.min(count - first, rowsPerPiece * MAX_PIECES);
      if (storedRows.length < rowCount * rowBytes) {
        storedRows = new byte[rowCount * rowBytes];
      }
      for (int row = 0; row < rowCount; row++) {
        System.arraycopy(rows, (first + row) * width, storedRows, row * rowBytes + 1, width);
      }
      writeStoredRows(rowCount * rowBytes, rowsPerPiece * rowBytes, workers);
    }
  }

  private void writeStoredRows(int bytes, int pieceBytes, Workers workers) {
    byte[][] pieces = new byte[(bytes - 1) / pieceBytes + 1][];
    workers.forEach(
        pieces.length,
        piece -> {
          int start = piece * pieceBytes;
          int end = Math.min(bytes, start + pieceBytes);
          pieces[piece] = new RunDeflater().toPiece(storedRows, start, end, 1 + width);
        });
    checksum.update(storedRows, 0, bytes);
    for (byte[] piece : pieces) {
      writeChunk("IDAT", piece);
    }
  }

  @Override
  public void finish() {
    writeChunk("IDAT", RunDeflater.endOfPieces(checksum));
    if (!record.get().equals(MaskRecord.UNKNOWN)) {
      writeText(MaskRecord.KEY, record.get());
    }
    writeChunk("IEND", new byte[0]);
  }

  /** The zeros end the key, and say that the text is not compressed and has no language. */
  private void writeText(String key, Object json) {
    writeChunk("iTXt", (key + "\0\0\0\0\0" + Json.write(json)).getBytes(StandardCharsets.UTF_8));
  }

  private void writeChunk(String type, byte[] data) {
    ByteBuffer chunk =
        ByteBuffer.allocate(data.length + PngFile.CHUNK_OVERHEAD_BYTES)
            .putInt(data.length)
            .put(type.getBytes(StandardCharsets.US_ASCII))
            .put(data);
    file.append(chunk.putInt(PngFile.checksum(chunk, 0)).flip());
  }
}
