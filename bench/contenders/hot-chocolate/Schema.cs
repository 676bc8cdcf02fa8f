using System.Globalization;
using System.Security.Claims;
using System.Text.Json;

public class Query
{
    public Task<IEnumerable<Customer>> GetCustomersById(int customerId, Procedures procedures) =>
        procedures.GetCustomer(customerId);

    public Task<IEnumerable<Customer>> GetMe(ClaimsPrincipal user, Procedures procedures) =>
        procedures.GetMe(user.FindFirstValue("customerId"));

    public Task<IEnumerable<Order>> GetOrders(int after, int take, Procedures procedures) =>
        procedures.ListOrders(after, take);

    // The one field of federation that the benchmark asks for.
    [GraphQLName("_entities")]
    public async Task<IReadOnlyList<IEntity?>> GetEntities(
        [GraphQLType("[_Any!]!")] JsonElement[] representations, CustomerLoader customers) =>
        await customers.LoadAsync(representations.Select(each => each.GetProperty("customerId").GetInt32()).ToArray());
}

public class Mutation
{
    public async Task<Restocked> RestockProduct(int productId, int quantity, Procedures procedures) =>
        new(await procedures.Restock(productId, quantity));
}

public record Restocked(int InStock);

[UnionType("_Entity")]
public interface IEntity;

public class Customer : IEntity
{
    public int CustomerId { get; init; }
    public required string Name { get; init; }
    public required string Email { get; init; }
    public string? City { get; init; }
}

public class Order
{
    public int OrderId { get; init; }
    public int CustomerId { get; init; }
    public required string Status { get; init; }
    [GraphQLIgnore] public DateTime PlacedAt { get; init; }
    [GraphQLIgnore] public decimal Total { get; init; }

    [GraphQLName("placedAt")]
    public string PlacedAtText => PlacedAt.ToString("s", CultureInfo.InvariantCulture);

    [GraphQLName("total")]
    public string TotalText => Total.ToString("F4", CultureInfo.InvariantCulture);

    public Task<Customer?> GetBuyer(CustomerLoader customers) => customers.LoadAsync(CustomerId);
}

public class CustomerLoader(Procedures procedures, IBatchScheduler scheduler, DataLoaderOptions options)
    : BatchDataLoader<int, Customer>(scheduler, options)
{
    protected override async Task<IReadOnlyDictionary<int, Customer>> LoadBatchAsync(
        IReadOnlyList<int> ids, CancellationToken cancellation) =>
        await procedures.GetCustomers(ids);
}
