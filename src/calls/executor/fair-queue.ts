export interface Kind {
  /** How many of its jobs run at once. */
  concurrency?: number;
}

export interface FairQueueOptions<Job> {
  /** How many jobs run at once. */
  slots: number;
  /** How many may wait. */
  capacity: number;
  /**
   * An id, and not the owner itself. V8 keeps a busy Map's old keys until a full collection, and would then take
   * every request's objects to be long-lived.
   */
  ownerOf(job: Job): number;
  /** Jobs of one kind can have fewer slots to share. */
  kindOf(job: Job): Kind | undefined;
  /** Must not reject. */
  run(job: Job): Promise<void>;
  /** Told of a job that there is no room for. */
  refuse(job: Job): void;
}

/** An owner's waiting jobs, oldest first, each with the room that it takes. */
type Lane<Job> = Map<Job, number>;

/**
 * Runs jobs a few at a time. Owners take turns, and none holds more than half of the slots.
 * When too many jobs wait, it is the owner with the most who loses one.
 */
export class FairQueue<Job> {
  /** In the order of their turns. */
  #lanes = new Map<number, Lane<Job>>();
  /** By owner, and by kind. */
  readonly #slotsHeld = new Map<number | Kind, number>();
  #running = 0;
  #roomTaken = 0;
  #isScheduled = false;

  constructor(private readonly options: FairQueueOptions<Job>) {}

  get waiting(): number {
    return Math.round(this.#roomTaken);
  }

  get isIdle(): boolean {
    return this.#running === 0 && this.#lanes.size === 0;
  }

  /** `room` is less than 1 for a job that will run as a part of another. */
  add(job: Job, room = 1): void {
    const owner = this.options.ownerOf(job);
    const lane: Lane<Job> = this.#lanes.get(owner) ?? new Map();
    this.#lanes.set(owner, lane.set(job, room));
    this.#roomTaken += room;
    this.#schedule();
  }

  /** Adds jobs that have waited once already. Their owners have the next turns. */
  addFirst(jobs: Job[]): void {
    for (const job of jobs) this.add(job);
    const owners = new Set(jobs.map(this.options.ownerOf));
    const first = [...this.#lanes].filter(([owner]) => owners.has(owner));
    this.#lanes = new Map([...first, ...this.#lanes]);
  }

  has(job: Job): boolean {
    return this.#lanes.get(this.options.ownerOf(job))?.has(job) ?? false;
  }

  remove(job: Job): void {
    const owner = this.options.ownerOf(job);
    const lane = this.#lanes.get(owner);
    this.#roomTaken -= lane?.get(job) ?? 0;
    lane?.delete(job);
    if (lane?.size === 0) this.#lanes.delete(owner);
  }

  // Starting at the end of this turn of the event loop lets in the requests that have already arrived,
  // and waits for none that haven't.
  #schedule(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    setImmediate(() => {
      this.#isScheduled = false;
      for (let job = this.#takeNext(); job; job = this.#takeNext()) void this.#run(job);
      while (this.waiting > this.options.capacity) this.#refuseOne();
    });
  }

  #takeNext(): Job | undefined {
    const { slots } = this.options;
    if (this.#running >= slots) return undefined;
    for (const [owner, lane] of this.#lanes) {
      const job = this.#holdsFewer(owner, slots / 2) && this.#firstWithSlot(lane);
      if (!job) continue;
      // A Map keeps the order of insertion, so deleting the lane and setting it again gives its owner the last turn.
      this.#lanes.delete(owner);
      this.#lanes.set(owner, lane);
      this.remove(job);
      return job;
    }
    return undefined;
  }

  #firstWithSlot(lane: Lane<Job>): Job | undefined {
    for (const job of lane.keys()) {
      const kind = this.options.kindOf(job);
      if (!kind?.concurrency || this.#holdsFewer(kind, kind.concurrency)) return job;
    }
    return undefined;
  }

  #holdsFewer(holder: number | Kind, slots: number): boolean {
    return (this.#slotsHeld.get(holder) ?? 0) < slots;
  }

  async #run(job: Job): Promise<void> {
    this.#hold(job, 1);
    await this.options.run(job);
    this.#hold(job, -1);
    if (this.#lanes.size > 0) this.#schedule();
  }

  #hold(job: Job, slots: number): void {
    this.#running += slots;
    for (const holder of [this.options.ownerOf(job), this.options.kindOf(job)]) {
      if (holder === undefined) continue;
      const held = (this.#slotsHeld.get(holder) ?? 0) + slots;
      if (held > 0) this.#slotsHeld.set(holder, held);
      else this.#slotsHeld.delete(holder);
    }
  }

  #refuseOne(): void {
    let longest: Lane<Job> = new Map();
    for (const lane of this.#lanes.values()) if (lane.size >= longest.size) longest = lane;
    const newest = [...longest.keys()].at(-1);
    if (!newest) return;
    this.remove(newest);
    this.options.refuse(newest);
  }
}
