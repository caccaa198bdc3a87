"""How many trees a network rests on, and which: its support trees and support networks."""
