"""The search: a worker on each core anneals a plan of its own, and the best of them all is fused on the board."""

from concurrent.futures import ThreadPoolExecutor, wait

import numpy as np

from nytka.paths.board import Board, load
from nytka.paths.compiled import announcing_compilation
from nytka.paths.tables import Plan, copy_plan, new_desk
from nytka.search import fusion
from nytka.search.run import Run
from nytka.search.walk import walk
from nytka.search.workshop import KNOBS, Paths, copy_paths, new_tree, new_workshop


class _Worker:
    def __init__(self, board: Board, alone: Plan, random: int) -> None:
        self.railway, self.plan = board.railway, copy_plan(board.plan)
        self.desk = new_desk(self.railway, 2**15)
        self.shop, self.tree = new_workshop(self.railway, self.plan, alone), new_tree(self.railway, self.plan)
        self.state = self.shop.states[0]
        runs = self.railway.legs["least"][1::2]
        self.state["random"], self.state["pace"] = random, runs.mean() if len(runs) else 0
        for k, v in KNOBS.items():
            self.state[k] = v

    def walk(self, temperature: float, moves: int, halt: np.ndarray) -> None:
        state, shop = self.state, self.shop
        state["temperature"], state["total"] = temperature, self.plan.fates["cost"].sum()
        state["best_total"], state["unsaved"], shop.is_unsaved[:] = state["total"], 0, False
        shop.best.steps[:], shop.best.fates[:] = self.plan.steps, self.plan.fates
        self.desk.asks["overflowed"] = False
        walk(self.railway, self.plan, self.desk, shop, self.tree, moves, halt)
        if self.desk.asks["overflowed"][0]:
            self.desk = new_desk(self.railway, 4 * len(self.desk.pieces))

    @property
    def paths(self) -> Paths:
        return Paths(self.plan.steps, self.plan.fates)


class Search:
    def __init__(self, board: Board, run: Run) -> None:
        """Loads the compiled code."""
        self.board, self.run, self.halt = board, run, np.zeros(1, np.bool_)
        railway, plan, desk, paths = board.railway, board.plan, board.desk, copy_paths(board.plan)
        trains, pairs = np.zeros(1, np.int64), np.zeros((1, 2), np.int64)
        with announcing_compilation():
            load(walk, railway, plan, desk, new_workshop(railway, plan, plan), new_tree(railway, plan), 0, self.halt)
            load(fusion.differs, railway, plan, paths, self.halt)
            load(fusion.demands, railway, plan, desk, paths, trains, pairs)
            load(fusion.adopt, railway, plan, desk, paths, trains)

    def improve(self) -> None:
        board, run, K = self.board, self.run, KNOBS
        if run.over:
            return
        alone = board.alone()
        floors = alone.fates["cost"]
        randoms = np.random.SeedSequence(run.seed % 2**64).generate_state(run.workers, np.uint64)
        workers = [_Worker(board, alone, random) for random in randoms]
        trains = len(workers[0].shop.seeds)
        length = K["cycle"] * trains
        began_moves, began_done, heat, cycles = 0, 0.0, 0.0, 0
        with ThreadPoolExecutor(run.workers) as pool:
            while not run.over and board.total() > floors.sum():
                phase = max((run.iterations_done - began_moves) / length, (run.done - began_done) / (1 - began_done))
                if phase >= 1:
                    began_moves, began_done, phase = run.iterations_done, run.done, 0
                    cycles += 1
                    if K["restart"] and cycles % K["restart"] == 0:
                        for worker in workers:
                            worker.plan = copy_plan(board.plan)
                placed = board.plan.fates["placed"] & board.railway.trains["movable"]
                scale = (board.plan.fates["cost"] - floors)[placed].sum() / max(1, placed.sum())
                hot = K["T0"] * (K["again"] if cycles else 1)
                temperature = scale * hot * (K["T1"] / hot) ** phase
                moves = int(length / 20 / run.workers) + 1
                self.halt[0] = False
                walks = [pool.submit(worker.walk, temperature, moves, self.halt) for worker in workers]
                wait(walks, timeout=min(K["round"], max(0, run.seconds_left)), return_when="FIRST_COMPLETED")
                self.halt[0] = True
                for done in walks:
                    done.result()
                run.iterations_done = sum(int(worker.state["moves"]) for worker in workers)
                for worker in workers:
                    fusion.fuse(board.railway, board.plan, board.desk, worker.shop.best)
                    fusion.fuse(board.railway, board.plan, board.desk, worker.paths)
                if K["swap"]:
                    for worker in workers[1:]:
                        fusion.fuse(board.railway, workers[0].plan, board.desk, worker.paths)
                    for worker in workers[1:]:
                        if K["swap"] == 1:
                            worker.plan = copy_plan(workers[0].plan)
                        else:
                            fusion.fuse(board.railway, worker.plan, board.desk, workers[0].paths)
                run.report(
                    board.total() * board.encoding.unit,
                    int((~board.plan.fates["placed"][: len(board.encoding.number)]).sum()),
                )
        K["_stats"] = (run.iterations_done, cycles)
        K["c"] = 0
        print_stats = K.pop("_stats")
        run.stats = print_stats
        global STATS
        STATS = print_stats
