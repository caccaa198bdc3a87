// Eta by two textbook methods, written for this one problem: each inner vertex takes a child of its own at cost 0, or
// itself at cost 1. Both start from shuffled pairs of 64-bit vertices, check nothing, and sort the network first.
#include <cstddef>
#include <numeric>
#include <vector>

using Ints = std::vector<int>;

struct Network {  // The children of u are child[first[u]] to child[first[u + 1] - 1], and are numbered after u.
  Ints first, child;
};

static Network sorted(int n, int m, const long* arcs) {
  Ints first(n + 1), child(m), parents(n), order, rank(n);
  for (int i = 0; i < m; ++i) ++first[arcs[2 * i]], ++parents[arcs[2 * i + 1]];
  std::partial_sum(first.begin(), first.end(), first.begin());
  for (int i = 0; i < m; ++i) child[--first[arcs[2 * i]]] = arcs[2 * i + 1];
  order.reserve(n);
  for (int v = 0; v < n; ++v)
    if (!parents[v]) order.push_back(v);
  Network g{Ints(n + 1), Ints(m)};
  int written = 0;
  for (std::size_t k = 0; k < order.size(); ++k) {
    int u = order[k];
    rank[u] = k;
    g.first[k] = written;
    for (int i = first[u]; i < first[u + 1]; ++i) {
      g.child[written++] = child[i];
      if (!--parents[child[i]]) order.push_back(child[i]);
    }
  }
  g.first[n] = written;
  for (int& c : g.child) c = rank[c];
  return g;
}

// The floor: what both methods do before they solve anything. Returns the number of arcs that were sorted.
extern "C" long sort_only(int n, int m, const long* arcs) { return sorted(n, m, arcs).first[n]; }

// The Hungarian method, a row at a time, children before parents.
extern "C" long hungarian(int n, int m, const long* arcs) {
  Network g = sorted(n, m, arcs);
  Ints owner(n, -1), takes(n), level(n), seen(n, -1), from(n), queue(n);
  for (int u = n; u--;) {
    if (g.first[u] == g.first[u + 1]) continue;
    int row = u, pays = 0, head = 0, tail = 0, found = -1;
    for (;;) {
      for (int i = g.first[row]; i <= g.first[row + 1] && found < 0; ++i) {
        int own = i == g.first[row + 1], c = own ? row : g.child[i];
        if (level[c] + own != pays || seen[c] == u) continue;
        seen[c] = u;
        from[c] = row;
        queue[tail++] = c;
        if (owner[c] < 0) found = c;
      }
      if (found >= 0 || head == tail) break;
      int c = queue[head++];
      row = owner[c];
      pays = level[c] + (row == c);
    }
    if (found < 0) {
      while (tail) ++level[queue[--tail]];
      owner[u] = takes[u] = u;
    }
    while (found >= 0) {
      row = from[found];
      int released = row == u ? -1 : takes[row];
      takes[row] = found;
      owner[found] = row;
      found = released;
    }
  }
  long eta = 0;
  for (int v = 0; v < n; ++v) eta += owner[v] == v;
  return eta;
}

// The primal-dual method: a greedy start, and then for each dual step a maximum matching on the tight arcs, by Pothen
// and Fan's depth-first search with look-ahead and alternating direction.
extern "C" long primal_dual(int n, int m, const long* arcs) {
  Network g = sorted(n, m, arcs);
  Ints owner(n, -1), level(n), pays(n), seen(n, -1), next(n), via(n), open, reached, stack;
  for (int u = n; u--;) {
    if (g.first[u] == g.first[u + 1]) continue;
    int i = g.first[u];
    while (i < g.first[u + 1] && owner[g.child[i]] >= 0) ++i;
    if (i < g.first[u + 1]) owner[g.child[i]] = u;
    else open.push_back(u);
  }
  auto tight = [&](int u, int i) {  // The choice of u at i, the last being itself, or -1 if it is not tight.
    int own = i == g.first[u + 1], c = own ? u : g.child[i];
    return level[c] + own == pays[u] ? c : -1;
  };
  long eta = 0;
  for (int pass = 0; !open.empty(); ++pass) {
    reached.clear();
    std::size_t kept = 0, before = open.size();
    for (int start : open) {
      stack.assign(1, start);
      next[start] = 0;
      int found = -1;
      while (!stack.empty()) {
        int u = stack.back(), low = g.first[u], high = g.first[u + 1], c;
        if (!next[u])
          for (int i = low; i <= high && found < 0; ++i)
            if ((c = tight(u, i)) >= 0 && owner[c] < 0) found = via[u] = c;
        if (found >= 0) break;
        for (c = -1; c < 0 && next[u] <= high - low; ++next[u]) {
          c = tight(u, pass & 1 ? high - next[u] : low + next[u]);
          if (c >= 0 && seen[c] == pass) c = -1;
        }
        if (c < 0) {
          stack.pop_back();
          continue;
        }
        seen[c] = pass;
        reached.push_back(c);
        via[u] = c;
        next[owner[c]] = 0;
        stack.push_back(owner[c]);
      }
      if (found < 0) {
        open[kept++] = start;
        continue;
      }
      seen[found] = pass;
      for (int u : stack) owner[via[u]] = u;
    }
    open.resize(kept);
    if (kept == before) {
      eta += kept;
      for (int u : open) ++pays[u];
      for (int c : reached) ++level[c], ++pays[owner[c]];
    }
  }
  return eta;
}
