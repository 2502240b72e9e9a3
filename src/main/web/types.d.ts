// What the server sends. Its OpenAPI document, at /q/openapi, describes each field.

interface Setup { version: string; data: boolean; live: boolean; maxUploadBytes: number; start: string }
interface Listing { leftOut: number; entries: {name: string; folder: boolean; bytes: number}[] }
interface ModelStatus { name: string; trained: boolean; taught: boolean }
interface Note { text: string; doubt: boolean }
interface ClassInZone { id: number; name: string; pixels: number; share: number; areaM2: number | null }
interface ClassSummary extends ClassInZone { color: string }
interface ZoneSummary { name: string; mappedShare: number; classes: ClassInZone[] }
interface WithConfidence { confidence?: number | null; calibrated?: boolean }
interface Result extends WithConfidence {
  model: string;
  trained: boolean;
  width: number;
  height: number;
  seconds: number;
  pixelM?: number;
  notes: string[];
  typedNotes?: Note[];
  classes: ClassSummary[];
}
interface JobOptions { gsd?: string; imageGsd?: string; bands?: string; range?: string; nodata?: string }
interface Job extends JobOptions {
  id: string;
  name: string;
  model: string;
  created: string;
  state: 'queued' | 'running' | 'done' | 'failed' | 'cancelled';
  join?: 'tiles' | 'flight';
  before?: string;
  preview?: boolean;
  hasArea?: boolean;
  notes?: Note[];
  phase?: string;
  progress?: number;
  secondsLeft?: number | null;
  error?: string;
  result?: Result;
}
interface ViewFacts { pixelAspect: number; hasLonLat: boolean; positionDoubt: string | null; hasConfidence: boolean; imageProblem: string | null }
type Purpose = 'stroke' | 'zone' | 'area';
interface Mark { id: string; purpose: Purpose; name: string; parts: number[][][] }
interface LessonClass { id: number; name: string; color: string; strokes: number; accuracy?: number }
interface Lesson { version: string; classes: LessonClass[]; maxLevel: number; notes: string[] }
interface Footprint { frame: number; geometry?: object; longitude?: number; latitude?: number }
interface FusedMap { version: number; width: number; height: number; corners: number[][]; classes: ClassSummary[] }
interface Live {
  source: string;
  isOnTheGround: boolean;
  ended: string | null;
  newest: (WithConfidence & {frame: number; ageMs: number; warning?: string; photo?: string; footprint?: object}) | null;
  newestAgeS: number | null;
  classes: ClassSummary[];
  notes: string[];
  footprints: Footprint[];
  mapAgeS: number | null;
  mapVersion: number;
  recentFps?: number;
  framesSegmented?: number;
  framesDropped?: number;
}
